#include "job/measured_network.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "core/numbers.hpp"
#include "core/text.hpp"
#include "data/deembed.hpp"
#include "job/keys.hpp"
#include "job/quantity.hpp"
#include "job/selection.hpp"

namespace spicefit {
namespace {

/// For each of the dataset's rows, the dummy's row at the same frequency.
std::vector<std::size_t> matching_rows(const Table& dummy, const Dataset& dataset,
                                       const YamlNode& entry) {
    const std::string use = fmt::format("the {} dummy of {}", entry.key, owner_name(dataset));
    const Column& column = require_column(dummy, "freq", entry, use + " needs");
    std::map<double, std::size_t> rows_by_frequency;
    for (std::size_t row = 0; row < column.values.size(); ++row) {
        if (!rows_by_frequency.emplace(column.values[row], row).second) {
            entry.fail(fmt::format("{} has several rows at {}Hz; it must be a single sweep", use,
                                   engineering(column.values[row])));
        }
    }
    std::vector<std::size_t> rows;
    for (const double frequency : dataset.experiment.frequencies) {
        const double slack = 1e-6 * frequency;
        auto found = rows_by_frequency.find(frequency);
        found = found != rows_by_frequency.end() ? found
                                                 : rows_by_frequency.lower_bound(frequency - slack);
        if (found == rows_by_frequency.end() || found->first > frequency + slack) {
            entry.fail(fmt::format(
                "{} was not measured at the frequency {}Hz; select the shared ones with \"where\"",
                use, engineering(frequency, 7)));
        }
        rows.push_back(found->second);
    }
    return rows;
}

std::optional<Network> read_dummy(const YamlNode* entry, const Dataset& dataset, Inputs& inputs) {
    if (entry == nullptr) {
        return std::nullopt;
    }
    const Table& file = inputs.table(entry->setting());
    const Table table = file.select(matching_rows(file, dataset, *entry));
    const Network* network =
        table.networks.size() == 1 ? &table.networks[0].network : table.network("s");
    if (network == nullptr || network->s.ports() != dataset.experiment.ports.size()) {
        entry->fail(fmt::format(
            "the {} dummy of {} needs a network \"s\" of {} ports, but {} has none", entry->key,
            owner_name(dataset), dataset.experiment.ports.size(), entry->text()));
    }
    return *network;
}

Network without_pads(const Network& raw, const YamlNode& section, const Dataset& dataset,
                     Inputs& inputs) {
    section.allow_only(keys::names(keys::deembed), "\"deembed\"");
    const Dummies dummies{read_dummy(section.find("open"), dataset, inputs),
                          read_dummy(section.find("short"), dataset, inputs),
                          read_dummy(section.find("thru"), dataset, inputs)};
    if (dummies.thru && raw.s.ports() != 2) {
        section.fail(owner_name(dataset) + " is not a two-port, so it has no thru");
    }
    try {
        return deembed(raw, dummies);
    } catch (const InputError& error) {
        section.fail(error.cause());
    }
}

References read_references(const YamlNode& node, std::size_t ports) {
    if (node.items().size() != 1 && node.items().size() != ports) {
        node.fail(fmt::format("\"reference\" takes one resistance, or one for each of the {} ports",
                              ports));
    }
    References references{ports, {}};
    for (std::size_t port = 0; port < ports; ++port) {
        double ohms = 0;
        Option{"reference", &ohms, "", {1e-6}}.assign(
            node.items()[port % node.items().size()].setting());
        references.ohms.emplace_back(ohms);
    }
    return references;
}

}  // namespace

void adopt_network(const YamlNode& section, const YamlNode& name, Dataset& dataset,
                   Inputs& inputs) {
    std::vector<Port>& ports = dataset.experiment.ports;
    Network& network = std::find_if(dataset.table.networks.begin(), dataset.table.networks.end(),
                                    [&](const NamedNetwork& entry) {
                                        return equals_ignoring_case(entry.name, name.text());
                                    })
                           ->network;
    if (network.s.ports() != ports.size()) {
        section.find("ports")->fail(fmt::format("{} lists {} ports, but network \"{}\" has {}",
                                                owner_name(dataset), ports.size(), name.text(),
                                                network.s.ports()));
    }
    if (const YamlNode* dummies = section.find("deembed")) {
        network = without_pads(network, *dummies, dataset, inputs);
    }
    if (const YamlNode* reference = section.find("reference")) {
        network = renormalised(network, read_references(*reference, ports.size()));
    }
    // A simulator's ports are resistors. Other references are reached by renormalising its answer.
    for (std::size_t port = 0; port < ports.size(); ++port) {
        const Complex ohms = network.references.at(0, port);
        if (!network.references.vary_by_row() && ohms.imag() == 0 && ohms.real() > 0) {
            ports[port].ohms = ohms.real();
        }
    }
    dataset.network = network;
}

}  // namespace spicefit
