#pragma once

#include <bit>
#include <cmath>
#include <complex>
#include <vector>

#include "core/matrix.hpp"
#include "sim/native/tape/trace.hpp"

namespace spicefit::native {

/// What a ValueGraph gives at one candidate: the leaves of a trace.
struct Leaves {
    std::vector<double> values;
    Matrix slopes;  ///< (variable, id); only for programs that read them.
};

/// One step on plain numbers, real or complex, given the `results` of the steps before it. Inputs
/// are left to the caller.
template <class Number>
Number evaluate_step(const Step& step, const Number* results, const Leaves& leaves) {
    const auto [a, b, c] = step.operands;
    switch (step.operation) {
    case Operation::constant:
        return std::bit_cast<double>(std::array{a, b});
    case Operation::value:
        return leaves.values[a];
    case Operation::slope:
        return leaves.slopes(b, a);
    case Operation::negate:
        return -results[a];
    case Operation::add:
        return results[a] + results[b];
    case Operation::subtract:
        return results[a] - results[b];
    case Operation::multiply:
        return results[a] * results[b];
    case Operation::multiply_add:
        return results[c] + results[a] * results[b];
    case Operation::multiply_subtract:
        return results[c] - results[a] * results[b];
    case Operation::inverse:
        return results[a] == 0.0 ? inverse_of_zero : 1.0 / results[a];
    case Operation::sqrt:
        return std::sqrt(std::real(results[a]));
    case Operation::exp:
        return std::exp(results[a]);
    case Operation::log:
        return std::log(std::real(results[a]));
    case Operation::if_positive:
        return std::real(results[a]) > 0 ? results[b] : results[c];
    case Operation::larger:
        return std::norm(results[a]) > std::norm(results[b]) ? results[a] : results[b];
    default:
        return 0;
    }
}

/// Follows a complex trace as it grows, at one candidate and in its first row, for algorithms
/// that must see numbers to choose their next step.
class Sampler {
public:
    Sampler(const Trace& trace, const Leaves& leaves) : trace_(trace), leaves_(leaves) {}

    double magnitude(Term term) {
        if (term.is_constant()) {
            return std::abs(term.factor());
        }
        while (results_.size() <= term.step()) {
            const Step& step = trace_.steps()[results_.size()];
            results_.push_back(step.operation == Operation::input
                                   ? std::complex(0.0, trace_.inputs()[step.operands[0]][0])
                                   : evaluate_step(step, results_.data(), leaves_));
        }
        return std::abs(results_[term.step()].real()) + std::abs(results_[term.step()].imag());
    }

private:
    const Trace& trace_;
    const Leaves& leaves_;
    std::vector<std::complex<double>> results_;
};

}  // namespace spicefit::native
