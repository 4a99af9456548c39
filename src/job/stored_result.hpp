#pragma once

#include <string>
#include <string_view>

#include "job/inputs.hpp"

namespace spicefit {

/// The parameter values in the text of a `result.json`, names in lower case. Throws InputError.
NamedValues parse_result_values(std::string_view text, const std::string& file);

}  // namespace spicefit
