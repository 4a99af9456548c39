#pragma once

#include <string>

#include "core/files.hpp"
#include "data/table.hpp"

namespace spicefit {

/// Reads a data file of any known format, recognised by its content and its name. Throws
/// InputError.
Table read_table(const Path& file);

/// The same for the bytes of a file that have been read already.
Table parse_table(std::string bytes, const Path& file);

}  // namespace spicefit
