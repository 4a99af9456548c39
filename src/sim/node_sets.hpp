#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

namespace spicefit {

/// Which nodes are connected by the links given so far. Each set is known by its leader.
class NodeSets {
public:
    using Node = std::uint32_t;

    explicit NodeSets(std::size_t count) : parents_(count) {
        std::iota(parents_.begin(), parents_.end(), Node{0});
    }

    Node leader(Node node) {
        while (parents_[node] != node) {
            node = parents_[node] = parents_[parents_[node]];
        }
        return node;
    }

    /// The leader of `b` leads both from now on. False if they were connected already.
    bool link(Node a, Node b) {
        a = leader(a);
        b = leader(b);
        parents_[a] = b;
        return a != b;
    }

    bool are_linked(Node a, Node b) { return leader(a) == leader(b); }

private:
    std::vector<Node> parents_;
};

}  // namespace spicefit
