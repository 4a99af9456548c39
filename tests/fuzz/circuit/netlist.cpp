#include "circuit/netlist.hpp"

#include <cstdint>
#include <cstdlib>

#include "circuit/card_writer.hpp"
#include "circuit/elaborate.hpp"
#include "circuit/model_export.hpp"
#include "core/decoding.hpp"
#include "core/text.hpp"

namespace spicefit {
namespace {

void require_one_plain_line(const std::string& card) {
    if (card != printable(card) || card.find_first_of(";$`\"") != std::string::npos) {
        std::abort();
    }
}

void require_no_commands(const std::string& exported) {
    for (LineReader reader(exported); reader.next();) {
        if (reader.line().starts_with(".control") || reader.line().starts_with("*#")) {
            std::abort();
        }
    }
}

void flatten_and_export(const Netlist& netlist, const std::string& device) {
    const Circuit circuit = elaborate(netlist, device, {{"p", Variable{0}}, {"w", 1e-6}}).circuit;
    std::vector<double> values;
    Matrix gradients;
    circuit.values.differentiate(std::vector{0.5}, values, gradients);
    for (const Element& element : circuit.elements) {
        require_one_plain_line(element_card(circuit, element, values));
    }
    for (const Model& model : circuit.models) {
        require_one_plain_line(model_card(circuit, model, values));
    }
    require_no_commands(export_model(netlist, {device, {{"p", 0.5}, {"w", 1e-6}}, {"w"}}));
}

/// Whether an include might lead out of the folder made for this run.
bool may_leave_folder(std::string_view bytes) {
    const std::string text = lower(decode_text(std::string(bytes)));
    const std::size_t first = std::min(text.find(".inc"), text.find(".lib"));
    return text.find_first_of("/\\~", first) != std::string::npos;
}

void fuzz_netlist(std::string_view bytes) {
    static const TemporaryFolder folder;
    if (may_leave_folder(bytes)) {
        return;
    }
    try {
        const Netlist netlist = parse_netlist(bytes, folder.path() / "self");
        if (const auto names = netlist.subcircuit_names(); !names.empty()) {
            flatten_and_export(netlist, names.front());
        }
    } catch (const InputError&) {
        // A refusal is a right answer.
    }
}

}  // namespace
}  // namespace spicefit

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    spicefit::fuzz_netlist({reinterpret_cast<const char*>(data), size});
    return 0;
}
