#pragma once

#include <memory>

#include "circuit/bench.hpp"
#include "sim/simulator.hpp"

namespace spicefit {

/// libngspice in up to `settings.threads` worker processes, which start when they are first needed.
/// Its run() throws InputError for a card that ngspice refuses whatever the values.
std::unique_ptr<Simulator> prepare_ngspice(const Bench& bench, const SimulatorSettings& settings);

}  // namespace spicefit
