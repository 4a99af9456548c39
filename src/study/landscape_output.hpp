#pragma once

#include "study/landscape.hpp"
#include "study/sheet.hpp"

namespace spicefit {

/// Writes `landscape.csv`, `visited.csv` if there are visits, `figures/landscape.svg` and
/// `report.html`.
Sheet write_landscape(const Path& folder, const Job& job, const Landscape& landscape,
                      const std::string& command_line);

}  // namespace spicefit
