#pragma once

#include "job/load.hpp"
#include "job/yaml.hpp"

namespace spicefit {

/// Reads the `simulator` section, if there is one, and the command line over it.
SimulatorSettings read_simulator(const YamlNode* section, const JobOverrides& overrides);

}  // namespace spicefit
