#pragma once

#include "study/comparison.hpp"
#include "study/sheet.hpp"

namespace spicefit {

/// For each method, the median and the quartiles of its trials' best cost so far.
SheetFigure convergence_figure(std::string name, const MethodComparison& comparison);

/// For each method, the share of its trials that have reached the target so far.
SheetFigure solved_figure(std::string name, const MethodComparison& comparison);

/// Where each trial left one parameter of the job.
SheetFigure spread_figure(const Job& job, std::size_t parameter, const std::string& unit,
                          const MethodComparison& comparison);

}  // namespace spicefit
