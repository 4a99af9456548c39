#pragma once

#include <string_view>

#include "core/files.hpp"

namespace spicefit {

/// Such as "0.1.0".
std::string_view version();

/// A program that ships with spicefit, such as its worker. Throws RunError if it is missing.
Path helper_program(std::string_view name);

/// The folder that holds the shipped `models/`, `netlists/` and `configs/`. Throws RunError if it
/// is missing.
Path resource_folder();

}  // namespace spicefit
