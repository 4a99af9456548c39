#include "optim/minima.hpp"

#include <algorithm>

namespace spicefit {

void Minima::add(const Candidate& end) {
    if (!std::isfinite(end.cost)) {
        return;
    }
    Minimum merged{end.point, end.cost};
    std::erase_if(list_, [&](const Minimum& known) {
        if (std::abs(known.cost - end.cost) > resolution_ * std::min(known.cost, end.cost)) {
            return false;
        }
        merged.hits += known.hits;
        if (known.cost <= merged.cost) {
            merged = {known.point, known.cost, merged.hits};
        }
        return true;
    });
    const auto worse = std::find_if(list_.begin(), list_.end(),
                                    [&](const Minimum& known) { return known.cost > merged.cost; });
    list_.insert(worse, std::move(merged));
}

}  // namespace spicefit
