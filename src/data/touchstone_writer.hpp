#pragma once

#include <span>
#include <string>
#include <string_view>

#include "data/network.hpp"

namespace spicefit {

/// Touchstone text in Hz and real and imaginary parts, with every digit. `frequencies` must rise.
std::string touchstone_text(std::span<const double> frequencies, const Network& network,
                            std::string_view comment);

}  // namespace spicefit
