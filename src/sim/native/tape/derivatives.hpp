#pragma once

#include <span>
#include <vector>

#include "sim/native/tape/trace.hpp"

namespace spicefit::native {

/// The derivative by one variable.
struct Partial {
    std::size_t variable = 0;
    Term slope;
};

/// In order of variable, leaving out those that have no say.
using Gradient = std::vector<Partial>;

/// The gradient of each term, by forward accumulation: cheap where each step depends on few
/// variables, as an element's admittance does.
std::vector<Gradient> forward_gradients(Trace& trace, std::span<const Term> terms);

/// The derivative of `output` by each variable of the trace's graph. The steps by row are swept
/// once in reverse, whatever the number of variables.
std::vector<Term> reverse_gradient(Trace& trace, Term output);

}  // namespace spicefit::native
