#pragma once

#include <string>

#include "support/support.hpp"

namespace spicefit::test {

/// A folder with small circuits and their exact responses, from closed forms.
///
/// - `divider.cir`: `divider (in out ref)` of `r1` and `r2`; `divider.csv` has `vin, vout, iin` for
///   1k and 3k.
/// - `series.cir`: `series (a b)` of `r`, `l` and `c`; `series.s2p` is that between two ports for
///   10 ohm, 2 nH and 1 pF.
/// - `diode.cir`: `junction (a k)` of `isat` and `n`; `diode.csv` has `v, i` for 1e-14 A and 1.2.
class SmallCircuits : public Scratch {
public:
    SmallCircuits();

    /// Writes a job on `divider.csv` as `job.yaml`. Its dataset begins on line 7, and `rest` on
    /// line 11.
    Path divider_job(const std::string& rest = "") const;
    Path series_job(const std::string& fit = "{s: s}", const std::string& rest = "") const;
    Path diode_job(const std::string& rest = "") const;
};

/// The text with the first `from` replaced, which must be there.
std::string replaced(std::string text, const std::string& from, const std::string& to);

}  // namespace spicefit::test
