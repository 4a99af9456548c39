#pragma once

#include <string>

#include "fit/result.hpp"
#include "job/job.hpp"

namespace spicefit {

/// The closing tables of a fit or a simulation: parameters, datasets and advice.
std::string terminal_summary(const Job& job, const Result& result);

}  // namespace spicefit
