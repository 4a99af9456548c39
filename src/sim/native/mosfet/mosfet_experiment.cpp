#include "sim/native/mosfet/mosfet_experiment.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "sim/native/card.hpp"
#include "sim/native/mosfet/level3.hpp"
#include "sim/native/tape/derivatives.hpp"
#include "sim/native/tape/program.hpp"

namespace spicefit::native {
namespace {

/// Records the currents that transistors draw from the forced nodes.
class TerminalCurrents {
public:
    TerminalCurrents(Trace& trace, const Experiment& experiment, const SimulatorOptions& options)
        : trace_(trace),
          experiment_(experiment),
          options_(options),
          zeros_(experiment.rows),
          voltages_(experiment.circuit->node_names.size()),
          currents_(voltages_.size()) {
        voltages_[ground] = zeros_;
        for (const Drive& drive : experiment.drives) {
            if (drive.quantity.kind != PinQuantity::Kind::voltage) {
                refuse_pin(drive.quantity.pin);
            }
            voltages_[Circuit::pin_node(drive.quantity.pin)] = drive.values;
        }
        for (const Element& element : experiment.circuit->elements) {
            add(element);
        }
    }

    Term probe(const PinQuantity& quantity) {
        const NodeId node = Circuit::pin_node(quantity.pin);
        if (quantity.kind == PinQuantity::Kind::current) {
            return currents_[node];
        }
        if (voltages_[node].size() != experiment_.rows) {
            refuse_pin(quantity.pin);
        }
        return by_row([&](std::size_t row) { return voltages_[node][row]; });
    }

private:
    [[noreturn]] void refuse_pin(std::size_t pin) const {
        throw Unsupported(fmt::format(
            "dataset \"{}\" does not force the voltage of pin \"{}\", as the native MOSFET needs",
            experiment_.name, experiment_.circuit->pins[pin]));
    }

    template <class Function>
    Term by_row(Function function) {
        std::vector<double> column(experiment_.rows);
        for (std::size_t row = 0; row < column.size(); ++row) {
            column[row] = function(row);
        }
        return trace_.input(std::move(column));
    }

    std::span<const double> forced(const Element& element, std::size_t terminal) const {
        const NodeId node = element.nodes[terminal];
        if (voltages_[node].size() != experiment_.rows) {
            refuse(element,
                   fmt::format("has a terminal at node \"{}\", whose voltage is not forced",
                               experiment_.circuit->node_names[node]));
        }
        return voltages_[node];
    }

    void add(const Element& element) {
        if (element.kind != 'm') {
            refuse(element, "is beside a MOSFET, which the native backend can only simulate alone");
        }
        const Level3 device =
            read_level3(trace_, *experiment_.circuit, element, options_, experiment_.temperature);
        const Term channel = channel_flow(device, element);
        const Term from_drain = junction_flow(device, element, 0, device.drain_leakage);
        const Term from_source = junction_flow(device, element, 2, device.source_leakage);
        currents_[element.nodes[0]] += from_drain + channel;
        currents_[element.nodes[2]] += from_source - channel;
        currents_[element.nodes[3]] -= from_drain + from_source;
    }

    /// From the drain to the source.
    Term channel_flow(const Level3& device, const Element& element) {
        const std::span<const double> drain = forced(element, 0);
        const std::span<const double> gate = forced(element, 1);
        const std::span<const double> source = forced(element, 2);
        const std::span<const double> bulk = forced(element, 3);
        const double sign = device.polarity;
        const auto above_source = [&](std::span<const double> voltage, std::size_t row) {
            return sign * voltage[row] - std::min(sign * drain[row], sign * source[row]);
        };
        const ChannelBias bias = {
            by_row([&](std::size_t row) { return std::abs(drain[row] - source[row]); }),
            by_row([&](std::size_t row) { return above_source(gate, row); }),
            by_row([&](std::size_t row) { return std::max(0.0, -above_source(bulk, row)); }),
            by_row([&](std::size_t row) { return std::max(0.0, above_source(bulk, row)); })};
        const Term current = channel_current(device, bias);
        return current * by_row([&](std::size_t row) {
                   return drain[row] == source[row] ? sign : drain[row] > source[row] ? 1 : -1;
               });
    }

    /// From a terminal to the bulk. ngspice's gmin ignores the multiplier.
    Term junction_flow(const Level3& device, const Element& element, std::size_t terminal,
                       Term leakage) {
        const std::span<const double> end = forced(element, terminal);
        const std::span<const double> bulk = forced(element, 3);
        const Term shape = by_row([&](std::size_t row) {
            const double forward = device.polarity * (bulk[row] - end[row]);
            return -device.polarity * junction_current(forward, device.thermal_voltage);
        });
        return leakage * shape +
               by_row([&](std::size_t row) { return options_.gmin * (end[row] - bulk[row]); });
    }

    Trace& trace_;
    const Experiment& experiment_;
    const SimulatorOptions& options_;
    std::vector<double> zeros_;
    std::vector<std::span<const double>> voltages_;  ///< By node; empty where not forced.
    std::vector<Term> currents_;                     ///< By node.
};

class MosfetExperiment final : public CompiledExperiment {
public:
    MosfetExperiment(const Experiment& experiment, const SimulatorOptions& options,
                     const Kernel& kernel)
        : rows_(experiment.rows),
          probes_(experiment.probes.size()),
          variables_(experiment.circuit->values.variable_count()) {
        Trace trace(experiment.circuit->values, Trace::Domain::real, rows_);
        TerminalCurrents currents(trace, experiment, options);
        std::vector<Term> results(probes_ * (1 + variables_));
        for (std::size_t probe = 0; probe < probes_; ++probe) {
            results[probe] = currents.probe(experiment.probes[probe]);
        }
        values_ = Program(trace, std::span(results).first(probes_), kernel);
        for (std::size_t probe = 0; probe < probes_; ++probe) {
            const std::vector<Term> slopes = reverse_gradient(trace, results[probe]);
            for (std::size_t variable = 0; variable < variables_; ++variable) {
                results[(1 + variable) * probes_ + probe] = slopes[variable];
            }
        }
        with_slopes_ = Program(trace, results, kernel);
    }

    std::string evaluate(const Leaves& leaves, const Outputs& outputs) const override {
        thread_local std::vector<double*> destinations;
        destinations.clear();
        outputs.list_series(probes_, rows_, variables_, destinations);
        const bool wants_slopes = outputs.slopes != nullptr;
        const Program::Outcome outcome =
            (wants_slopes ? with_slopes_ : values_).run(leaves, destinations);
        if (outcome.finite || !outcome.refusal.empty()) {
            return std::string(outcome.refusal);
        }
        return wants_slopes ? "a current or its derivative is not finite"
                            : "a current is not finite";
    }

    std::size_t cost() const override { return values_.cost(); }

private:
    std::size_t rows_;
    std::size_t probes_;
    std::size_t variables_;
    Program values_;
    Program with_slopes_;
};

}  // namespace

std::unique_ptr<CompiledExperiment> compile_mosfets(const Experiment& experiment,
                                                    const SimulatorOptions& options,
                                                    const Kernel& kernel) {
    return std::make_unique<MosfetExperiment>(experiment, options, kernel);
}

}  // namespace spicefit::native
