#pragma once

#include <optional>
#include <string_view>

#include "core/text.hpp"
#include "data/hspice_scan.hpp"

namespace spicefit {

/// A number as a listing has it: plain, or with one of the suffixes `a f p n u m k x g t`, where
/// `x` is mega.
std::optional<double> parse_hspice_number(std::string_view text);

/// Reads the table that the present line, a lone `x`, opens, up to the lone `y` that closes it.
/// Throws InputError, with the line but no file, and then leaves `lines` before the faulty line.
PrintedSweep read_print_table(LineReader& lines);

}  // namespace spicefit
