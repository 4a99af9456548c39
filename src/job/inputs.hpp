#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "circuit/netlist.hpp"
#include "core/options.hpp"
#include "data/table.hpp"
#include "job/stored_result.hpp"

namespace spicefit {

/// The files that a job names, each read once and recorded with its hash. A name is relative to the
/// folder of the file that it stands in, and an error about a missing file points there.
class Inputs {
public:
    Inputs(std::vector<InputFile>& files, std::vector<std::string>& warnings)
        : files_(files), warnings_(warnings) {}

    /// The bytes of a file.
    std::string read(const Path& file, std::size_t most_bytes);

    const Table& table(const Setting& name);
    /// `builtin:NAME` is a netlist of the model library.
    std::shared_ptr<const Netlist> netlist(const Setting& name);
    StoredResult result(const Setting& name);

    void warn(const Location& where, const std::string& message);

private:
    void record(const InputFile& file);

    std::vector<InputFile>& files_;
    std::vector<std::string>& warnings_;
    std::map<Path, Table> tables_;
    std::map<Path, std::shared_ptr<const Netlist>> netlists_;
};

}  // namespace spicefit
