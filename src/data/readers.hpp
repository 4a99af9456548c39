#pragma once

#include <string>
#include <string_view>

#include "data/table.hpp"

// One file a format defines these, and formats.cpp lists them. `looks_like` judges by content.
// Text formats get the file through decode_text(). Readers throw InputError.
namespace spicefit {

bool looks_like_touchstone(std::string_view text);
Table read_touchstone(std::string_view text, const std::string& file);

bool looks_like_mdm(std::string_view text);
Table read_mdm(std::string_view text, const std::string& file);

}  // namespace spicefit
