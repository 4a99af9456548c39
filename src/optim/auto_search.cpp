#include "optim/auto_search.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "optim/feasibility.hpp"
#include "optim/levenberg_marquardt.hpp"
#include "optim/minima.hpp"

namespace spicefit {
namespace {

/// How far from the middle of the box descents begin, in turn, as a share of its width. People put
/// bounds around what is plausible, and towards the ends of a log scale an element drops out of the
/// circuit and leaves no slope to follow. 0 stands for a kick.
constexpr std::array<double, 6> start_spreads = {0.3, 0.6, 1, 0, 0.6, 1};

Point drawn_to_middle(const Search& search, const Point& uniform, double spread) {
    Point point = uniform;
    for (double& coordinate : point) {
        coordinate = 0.5 + spread * (coordinate - 0.5);
    }
    return nearest_feasible(search.problem(), point).value_or(uniform);
}

/// The best point with a few coordinates taken from a uniform one. Those on a bound are the
/// likeliest to have been lost there.
Point kicked(const Search& search, const Point& uniform, Random& random) {
    Point point = search.best().point;
    const std::size_t certain = random.below(point.size());
    for (std::size_t axis = 0; axis < point.size(); ++axis) {
        const bool on_bound = point[axis] == 0 || point[axis] == 1;
        if (random.uniform() < (on_bound ? 0.5 : 0.2) || axis == certain) {
            point[axis] = uniform[axis];
        }
    }
    return nearest_feasible(search.problem(), point).value_or(uniform);
}

/// What the descents so far say about whether a better minimum is left to find.
class Evidence {
public:
    explicit Evidence(std::size_t patience) : patience_(patience) {}

    void add(const Descent& descent, bool from_kick) {
        const double cost = descent.end.cost;
        ++descents_;
        if (!std::isfinite(cost)) {
            return;
        }
        if (cost * (1 + same_minimum) < best_cost_) {
            fruitless_ = 0;
            dissent_ += std::exchange(hits_, 0);
        } else {
            ++fruitless_;
        }
        best_cost_ = std::min(best_cost_, cost);
        // A kick that falls back into the minimum it left confirms nothing.
        if (!from_kick) {
            ++(cost <= best_cost_ * (1 + same_minimum) ? hits_ : dissent_);
        }
    }

    std::size_t descents() const { return descents_; }

    /// Agreement shortens the wait, and a minimum that was found only once or twice lengthens it.
    bool suffices() const {
        const std::size_t wait = dissent_ == 0 ? patience_ / 3
                                 : hits_ >= 3  ? patience_
                                               : 2 * patience_;
        return fruitless_ >= std::max<std::size_t>(wait, 1) || best_cost_ == 0 ||
               descents_ >= std::max<std::size_t>(20 * patience_, 200);
    }

private:
    std::size_t patience_;
    double best_cost_ = infinite_cost;
    std::size_t descents_ = 0;
    std::size_t fruitless_ = 0;  ///< Descents since the best minimum was first found.
    std::size_t hits_ = 0;       ///< Independent descents that ended in it,
    std::size_t dissent_ = 0;    ///< and those that did not.
};

class AutoSearch final : public Optimizer {
public:
    std::vector<Option> options() override {
        return {{"patience",
                 &patience_,
                 "Descents in a row that must fail to improve the fit; 0 chooses by the number of "
                 "parameters and the backend",
                 {0, 1e6}}};
    }

    Findings minimize(Search& search, Random& random, const Point& start,
                      bool start_given) const override {
        Evidence evidence(patience_ > 0 ? patience_ : usual_patience(search));
        Minima minima;
        std::vector<Start> starts = {
            {start_given ? start : drawn_to_middle(search, start, start_spreads[0])}};
        while (!search.stopped()) {
            const DescentOptions short_descent{.max_iterations = 100 + 3 * search.dimension(),
                                               .tolerance = 1e-4,
                                               .rival_cost = search.best().cost,
                                               .max_step = 0.7,
                                               .refine = false};
            std::vector<Descent> descents(starts.size());
            search.run_apart(starts.size(), [&](std::size_t index, Search& branch) {
                descents[index] = descend(branch, starts[index].point, short_descent);
            });
            for (std::size_t index = 0; index < starts.size(); ++index) {
                evidence.add(descents[index], starts[index].is_kick);
                minima.add(descents[index]);
            }
            if (evidence.suffices()) {
                break;
            }
            starts = next_round(search, random, evidence.descents());
        }
        return minima.refine_best(search);
    }

private:
    struct Start {
        Point point;
        bool is_kick = false;
    };

    /// Exact derivatives come with a backend so quick that more certainty costs next to nothing.
    static std::size_t usual_patience(const Search& search) {
        const std::size_t patience = std::min<std::size_t>(8 + search.dimension(), 24);
        return search.problem().traits().has_jacobian ? 5 * patience : patience;
    }

    /// Rounds grow, to keep more cores busy. Their size may not depend on the number of threads.
    static std::vector<Start> next_round(const Search& search, Random& random, std::size_t done) {
        std::vector<Start> starts;
        for (std::size_t k = done; k < done + 2 * std::clamp<std::size_t>(done / 8, 2, 16); ++k) {
            const Point uniform = search.random_point(random);
            const double spread = start_spreads[k % start_spreads.size()];
            if (search.best().point.empty()) {
                starts.push_back({uniform});
            } else if (spread == 0) {
                starts.push_back({kicked(search, uniform, random), true});
            } else {
                starts.push_back({drawn_to_middle(search, uniform, spread)});
            }
        }
        return starts;
    }

    std::size_t patience_ = 0;
};

}  // namespace

std::unique_ptr<Optimizer> make_auto_search() {
    return std::make_unique<AutoSearch>();
}

}  // namespace spicefit
