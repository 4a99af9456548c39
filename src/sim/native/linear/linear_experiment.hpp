#pragma once

#include <memory>

#include "circuit/bench.hpp"
#include "sim/native/compiled_experiment.hpp"
#include "sim/native/tape/kernels.hpp"

namespace spicefit::native {

/// A small-signal or DC experiment on a linear circuit. Throws Unsupported.
std::unique_ptr<CompiledExperiment> compile_linear(const Experiment& experiment,
                                                   const Kernel& kernel);

}  // namespace spicefit::native
