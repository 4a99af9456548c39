#pragma once

#include <string>
#include <vector>

#include "fit/result.hpp"
#include "job/job.hpp"

namespace spicefit {

/// What stands between this result and a model to trust, and what to do about it: whole sentences,
/// the gravest first.
std::vector<std::string> advice(const Job& job, const Result& result);

}  // namespace spicefit
