#include "circuit/bench.hpp"

namespace spicefit {

std::size_t Experiment::series_count() const {
    if (analysis == Analysis::small_signal) {
        return 2 * ports.size() * ports.size();
    }
    return probes.size() * (analysis == Analysis::harmonic ? harmonics + 1 : 1);
}

std::size_t Bench::output_count() const {
    std::size_t count = 0;
    for (const Experiment& experiment : experiments) {
        count += experiment.output_count();
    }
    return count;
}

}  // namespace spicefit
