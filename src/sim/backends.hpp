#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "circuit/bench.hpp"
#include "sim/simulator.hpp"

namespace spicefit {

struct Backend {
    std::string_view name;
    std::string_view summary;
    /// The simulator keeps its own copy of what it needs. Throws Unsupported, InputError or
    /// RunError.
    std::unique_ptr<Simulator> (*prepare)(const Bench&, const SimulatorSettings&);
};

std::span<const Backend> backends();

/// Those of backends(), after `auto`, which chooses among them.
std::vector<std::string> backend_names();

/// Prepares the backend that the settings name, which is not `auto`.
std::unique_ptr<Simulator> prepare_simulator(const Bench& bench, const SimulatorSettings& settings);

}  // namespace spicefit
