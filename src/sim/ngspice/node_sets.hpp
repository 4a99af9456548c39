#pragma once

#include <numeric>
#include <vector>

#include "circuit/circuit.hpp"

namespace spicefit::ngspice {

/// Which nodes of a circuit are connected by the links given so far.
class NodeSets {
public:
    explicit NodeSets(const Circuit& circuit) : parents_(circuit.node_names.size()) {
        std::iota(parents_.begin(), parents_.end(), ground);
    }

    /// False if they were connected already.
    bool link(NodeId a, NodeId b) {
        a = root(a);
        b = root(b);
        parents_[a] = b;
        return a != b;
    }

    bool are_linked(NodeId a, NodeId b) { return root(a) == root(b); }

private:
    NodeId root(NodeId node) {
        while (parents_[node] != node) {
            parents_[node] = parents_[parents_[node]];
            node = parents_[node];
        }
        return node;
    }

    std::vector<NodeId> parents_;
};

}  // namespace spicefit::ngspice
