#pragma once

#include <string>
#include <vector>

#include "job/init/measurement.hpp"
#include "job/yaml.hpp"

namespace spicefit {

/// Narrows a small-signal measurement to the `biases` and `frequencies` that a model's kind of
/// dataset asks for. One bias is that where the kind's `peak` quantity is highest, else that
/// nearest to zero; several are spread evenly up to the peak. Gives the height of the peak, or 0.
double choose_biases(const YamlNode& kind, Measurement& measurement);

/// Thins the swept column to the kind's `points`.
void choose_points(const YamlNode& kind, const std::string& column, Measurement& measurement);

}  // namespace spicefit
