#include "circuit/netlist.hpp"

#include "circuit/library_builder.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace spicefit {

std::vector<std::string> Netlist::subcircuit_names() const {
    std::vector<std::string> names;
    spice::append_names(names, library->top().subcircuits);
    return names;
}

std::optional<std::vector<std::string>> Netlist::pins(std::string_view subcircuit) const {
    if (library->top().find_subcircuit(lower(subcircuit)) == nullptr) {
        return std::nullopt;
    }
    return library->device(subcircuit).pins;
}

Netlist read_netlist(const Path& file) {
    return parse_netlist(read_bytes(file, limits::netlist_bytes), file);
}

Netlist parse_netlist(std::string_view text, const Path& file) {
    Netlist netlist;
    spice::Notes notes;
    const auto statements = spice::read_statements(std::string(text), file, netlist.files, notes);
    netlist.library = spice::build_library(statements, file, notes);
    netlist.notes = notes.messages();
    return netlist;
}

}  // namespace spicefit
