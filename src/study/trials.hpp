#pragma once

#include <cstdint>
#include <string>

#include "fit/result.hpp"

namespace spicefit {

/// One method run with one seed.
struct Trial {
    std::string method;
    std::uint64_t seed = 0;
    Result result;
};

}  // namespace spicefit
