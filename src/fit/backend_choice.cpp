#include "fit/backend_choice.hpp"

#include "sim/backends.hpp"

namespace spicefit {

ChosenBackend choose_backend(const Bench& bench, SimulatorSettings settings) {
    if (settings.backend != "auto") {
        return {settings.backend, "", prepare_simulator(bench, settings)};
    }
    try {
        settings.backend = "native";
        return {settings.backend, "it covers every element of this job",
                prepare_simulator(bench, settings)};
    } catch (const Unsupported& refusal) {
        settings.backend = "ngspice";
        return {settings.backend, refusal.what(), prepare_simulator(bench, settings)};
    }
}

}  // namespace spicefit
