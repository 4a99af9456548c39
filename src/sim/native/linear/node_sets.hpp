#pragma once

#include <numeric>
#include <vector>

#include "sim/native/linear/network.hpp"

namespace spicefit::native {

/// The nodes that voltage sources have tied together, each set known by its leader.
class NodeSets {
public:
    explicit NodeSets(std::size_t count) : parents_(count) {
        std::iota(parents_.begin(), parents_.end(), Unknown{0});
    }

    Unknown leader(Unknown node) {
        while (parents_[node] != node) {
            node = parents_[node] = parents_[parents_[node]];
        }
        return node;
    }

    /// Both are leaders until now.
    void join(Unknown follower, Unknown new_leader) { parents_[follower] = new_leader; }

private:
    std::vector<Unknown> parents_;
};

}  // namespace spicefit::native
