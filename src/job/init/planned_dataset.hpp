#pragma once

#include <string>
#include <vector>

#include "job/init/library_model.hpp"
#include "job/init/measurement.hpp"
#include "job/inputs.hpp"

namespace spicefit {

/// A measurement in the role of one of a model's kinds of dataset.
struct PlannedDataset {
    const YamlNode* kind = nullptr;
    Measurement measurement;
    std::string name{};
    double merit = 0;  ///< The height of its kind's `peak`.
    /// The keys that say what is forced and compared, as lines of YAML without indentation.
    std::vector<std::string> lines{};
};

/// A kind of dataset that takes a single bias is for a linear circuit, whose pins get none.
bool is_linear_kind(const YamlNode& kind);

/// One for each kind that the measurement suits. Throws InputError if it suits one but for a pin
/// that nothing is known of.
std::vector<PlannedDataset> plan_datasets(const LibraryModel& model, const Measurement& measurement,
                                          Inputs& inputs);

/// In words, the measurements that the model's kinds of dataset take.
std::string suitable_data(const LibraryModel& model);

}  // namespace spicefit
