#pragma once

#include <span>
#include <vector>

#include "circuit/bench.hpp"
#include "sim/native/tape/program.hpp"

namespace spicefit::native {

/// The results that come before the entries of the response, to say how far they can be trusted.
enum Diagnostic : std::uint8_t {
    /// The error of a weighted sum of the entries, to first order.
    solve_error,
    /// With slopes only: the sum of the tunable admittances, and of their slopes. The voltage
    /// across a near short is lost in rounding, and with it the derivative by what it is made of.
    tunable_admittance,
    tunable_admittance_slope,
    diagnostic_count,
};

/// Programs for the response of an experiment's network, entry (i, j) being complex result
/// `i * stimuli + j` after the diagnostics.
struct ResponsePrograms {
    std::size_t entries = 0;
    Program values;
    Program with_slopes;  ///< Then all entries again for each variable.
};

/// With the pivots in an order that suits nearly any candidate. Throws Unsupported.
ResponsePrograms compile_response(const Experiment& experiment, std::span<const double> frequencies,
                                  const Kernel& kernel);

/// With pivots chosen for this candidate at the first of the frequencies. Its results are those of
/// `with_slopes` or of `values`.
Program compile_response_at(const Leaves& candidate, bool wants_slopes,
                            const Experiment& experiment, std::span<const double> frequencies,
                            const Kernel& kernel);

}  // namespace spicefit::native
