// Whatever an external simulator writes, read as a data file and as the output of a launch.

#include <cstdint>
#include <cstdlib>

#include "circuit/elaborate.hpp"
#include "core/decoding.hpp"
#include "data/hspice_listing.hpp"
#include "data/hspice_waveform.hpp"
#include "sim/external/batch.hpp"
#include "sim/external/evidence.hpp"
#include "sim/external/gnucap_dialect.hpp"
#include "sim/external/hspice_dialect.hpp"
#include "sim/external/launch.hpp"
#include "sim/external/ngspice_dialect.hpp"

namespace spicefit {
namespace {

/// A resistor, at two voltages and then at two frequencies.
Bench resistor_bench() {
    const Netlist netlist = parse_netlist("*\n.subckt dut a\nr1 a 0 100\n.ends\n", "dut.cir");
    Experiment dc{"dc", std::make_shared<Circuit>(elaborate(netlist, "dut", {}).circuit)};
    dc.rows = 2;
    Experiment ac = dc;
    dc.drives = {{{PinQuantity::Kind::voltage, 0}, {1, 2}}};
    dc.probes = {{PinQuantity::Kind::current, 0}};
    ac.analysis = Analysis::small_signal;
    ac.ports = {{0}};
    ac.frequencies = {1e3, 2e3};
    return {{dc, ac}};
}

void read_as_launch(const Dialect& dialect, const std::string& bytes) {
    static const Bench bench = resistor_bench();
    std::vector<std::string> warnings;
    const BatchPlan plan(bench, dialect, warnings);
    const Values values;
    Simulation result;
    BatchLedger batch(plan, {&values, 1}, {&result, 1});
    const std::vector<BatchLedger::Task> tasks = batch.tasks_of(batch.everyone());
    const auto files = [&](const std::string& name) {
        // ngspice's raw files are read only if its log says that it ran.
        const char* ran = "spicefit loaded\nspicefit ran\nspicefit loaded\nspicefit ran\n";
        return name == Launch::error_file ? "spicefit began\n" + bytes + ran : bytes;
    };
    const Transcript transcript = dialect.read(batch.runs_of(tasks), files);
    for (std::size_t i = 0; i < tasks.size(); ++i) {
        const RunOutcome& outcome = transcript.outcomes.at(i);
        batch.deliver(tasks[i], outcome.traces);
        quotation(outcome.words);
        netlist_reference(*bench.experiments[0].circuit, outcome.words);
    }
}

void read_as_data(const std::string& bytes) {
    try {
        const std::string text = decode_text(bytes);
        is_hspice_listing(text);
        const Table table = is_hspice_waveform(bytes) ? read_hspice_waveform(bytes, "f")
                                                      : read_hspice_listing(text, "f");
        for (const Column& column : table.columns) {
            if (column.values.size() != table.rows()) {
                std::abort();
            }
        }
    } catch (const InputError&) {
    }
}

}  // namespace
}  // namespace spicefit

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string bytes(reinterpret_cast<const char*>(data), size);
    spicefit::read_as_data(bytes);
    spicefit::last_words(spicefit::mask_licence_lines(bytes));
    for (const auto make : {spicefit::make_hspice_dialect, spicefit::make_gnucap_dialect,
                            spicefit::make_ngspice_dialect}) {
        spicefit::read_as_launch(*make({}), bytes);
    }
    return 0;
}
