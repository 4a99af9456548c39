#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/error.hpp"

namespace spicefit {

/// A finite decimal number and nothing else, such as `+1.5E-003`.
std::optional<double> parse_number(std::string_view text);

/// A decimal number and the text after it.
struct LeadingNumber {
    std::string_view digits;
    std::string_view rest;

    /// The number times ten to the `exponent`, rounded once, so that `4.7n` equals `4.7e-9`.
    /// Nothing if that is out of range.
    std::optional<double> scaled(int exponent) const;
};
std::optional<LeadingNumber> leading_number(std::string_view text);

/// A number as typed in a job or on the command line: a SPICE suffix, then an optional unit
/// (`10pF`, `4.7meg`, `2.4 GHz`, `3µA`). A capital `M` is mega before `Hz` or `Ohm` and refused as
/// ambiguous elsewhere. Throws InputError at `where`.
double parse_quantity(std::string_view text, const Location& where);

/// Whether the text begins as a number does, so that it is meant as one and not as a name.
bool looks_numeric(std::string_view text);

/// With a SPICE suffix, such as `4.7n` or `1.25meg`; parse_quantity() reads it back.
std::string engineering(double value, int digits = 4);

/// The shortest text that reads back as the same double.
std::string exact(double value);

}  // namespace spicefit
