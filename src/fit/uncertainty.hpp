#pragma once

#include <span>

namespace spicefit {

struct Job;
class Objective;

/// What the data determine, and how well.
struct Uncertainty {};

/// Assesses `values`, one for each parameter of the job. `objective` covers every free parameter
/// and every dataset that is not held out.
Uncertainty assess_uncertainty(const Job& job, Objective& objective,
                               std::span<const double> values);

}  // namespace spicefit
