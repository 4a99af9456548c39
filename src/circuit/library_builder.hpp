#pragma once

#include <memory>
#include <vector>

#include "circuit/library.hpp"
#include "circuit/notes.hpp"
#include "circuit/statements.hpp"

namespace spicefit::spice {

/// Sorts statements into their definitions. A mistake in the structure throws InputError; one
/// within a line is kept as that line's Fault.
std::shared_ptr<const Library> build_library(const std::vector<Statement>& statements,
                                             const Path& file, Notes& notes);

}  // namespace spicefit::spice
