#pragma once

#include <string>
#include <vector>

/// The keys that each part of a job file may have. A test keeps the schema and the reference in
/// step.
namespace spicefit::keys {

using Names = std::vector<std::string>;

inline const Names job = {"version", "netlist",     "device",    "parameters",
                          "from",    "constraints", "datasets",  "loss",
                          "stages",  "optimizer",   "simulator", "uncertainty"};
inline const Names parameter = {"min", "max", "scale", "start", "value", "tie", "from", "unit"};
inline const Names dataset = {
    "name",  "file",  "where", "netlist",   "device", "set",     "temperature",
    "force", "open",  "ports", "frequency", "sine",   "deembed", "reference",
    "fit",   "score", "error", "floor",     "weight", "weights", "held_out"};
inline const Names range = {"min", "max"};
inline const Names deembed = {"open", "short", "thru"};
inline const Names target = {"data", "error", "floor", "weight"};
inline const Names loss = {"huber"};
inline const Names stage = {"name", "parameters", "datasets", "optimizer"};
/// Any other key is a method's name, or an option of the chosen method.
inline const Names optimizer = {"method",          "seed",       "polish", "target_cost",
                                "max_evaluations", "max_seconds"};
inline const Names simulator = {"backend",    "tnom",      "options", "timeout",
                                "executable", "arguments", "seats"};
inline const Names uncertainty = {"profile", "measurement_error"};

}  // namespace spicefit::keys
