#pragma once

#include <vector>

#include "optim/optimizer.hpp"

namespace spicefit {

/// The distinct ends of local searches, best first.
///
/// Ends are told apart by cost, not by place: where parameters are poorly determined, one minimum
/// is a whole valley floor, and every search ends somewhere else on it.
class Minima {
public:
    /// Costs within this fraction of each other count as one minimum.
    explicit Minima(double resolution) : resolution_(resolution) {}

    void add(const Candidate& end);
    const std::vector<Minimum>& list() const { return list_; }

private:
    double resolution_;
    std::vector<Minimum> list_;
};

}  // namespace spicefit
