#pragma once

#include <vector>

#include "job/job.hpp"

namespace spicefit {

/// The part of a job that one search works on.
struct Scope {
    std::vector<std::size_t> parameters;  ///< Indices of those that move.
    std::vector<std::size_t> datasets;
    std::vector<double> values;  ///< One for each parameter of the job; the rest stay at these.
};

/// Every free parameter and every dataset that is not held out, at the job's fixed values and
/// starts. A free parameter with no start is in the middle of its range.
Scope whole_scope(const Job& job);

/// The experiments of the scope's datasets, with its parameters as the variables.
Bench make_bench(const Job& job, const Scope& scope);

/// Computes the tied parameters among `values` from the others.
void settle_ties(const Job& job, std::vector<double>& values);

}  // namespace spicefit
