#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/error.hpp"
#include "data/table.hpp"

namespace spicefit {

/// A sheet of a workbook, a test of an export, and the like.
struct Part {
    std::string name;
    Table table{};
    std::optional<InputError> fault{};  ///< Why it has no table.
};

struct Parts {
    std::string kind;  ///< Such as "sheet".
    std::vector<Part> items;
};

/// The part with this name or number (from 1). If none is wanted, the largest together with those
/// that share a measured quantity with it, numbered in a column named after their kind; warnings
/// tell what was left out. Throws InputError.
Table table_of_parts(Parts parts, std::string_view wanted, const std::string& file);

}  // namespace spicefit
