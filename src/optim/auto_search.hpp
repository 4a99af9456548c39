#pragma once

#include <memory>

#include "optim/optimizer.hpp"

namespace spicefit {

/// A global search that needs only bounds: rounds of `lm` from screened random points, until the
/// best minimum has been confirmed. Bounds and constraints are treated as in `lm`.
std::unique_ptr<Optimizer> make_auto_search();

}  // namespace spicefit
