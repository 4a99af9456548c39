#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/random.hpp"
#include "optim/problem.hpp"

namespace spicefit {

enum class Stop { converged, target, budget, interrupted };
std::string_view stop_name(Stop stop);

struct Candidate {
    Point point;
    double cost = infinite_cost;
};

/// The best cost fell to `cost` with evaluation number `evaluations`.
struct Improvement {
    std::size_t evaluations = 0;
    double cost = infinite_cost;
};

struct Counts {
    std::size_t evaluations = 0;  ///< Finite differences and failures included.
    std::size_t jacobians = 0;    ///< Exact ones.
    std::size_t failures = 0;
};

struct Budget {
    std::optional<double> target_cost{};
    std::optional<std::size_t> max_evaluations{};
    std::optional<double> max_seconds{};
};

struct Progress {
    std::size_t evaluations = 0;
    double best_cost = infinite_cost;
    double seconds = 0;
};

struct SearchSettings {
    Budget budget{};
    std::size_t threads = 1;
    /// Called about ten times a second, never from two threads at once.
    std::function<void(const Progress&)> on_progress{};
    /// Called for every evaluation, in order.
    std::function<void(const Point&, double cost)> on_evaluation{};
};

/// A method's only way to its problem. It counts evaluations, enforces the budget and the
/// constraints, keeps the best point and reports progress, so that no method does.
///
/// A point that breaks a constraint costs infinity and is neither simulated nor counted. So does
/// every point once stopped() is true, which a method checks in each of its loops.
class Search {
public:
    Search(Problem& problem, SearchSettings settings);

    std::size_t dimension() const;
    /// For its cheap, uncounted questions.
    const Problem& problem() const;

    double cost(const Point& point);
    std::vector<double> costs(std::span<const Point> points);
    /// For each point, the sum of the squares of such residuals.
    std::vector<double> sums_of_squares(std::span<const Point> points, Residuals form);
    Evaluation evaluate(const Point& point, Residuals wanted);
    std::vector<Evaluation> evaluate(std::span<const Point> points, Residuals wanted);

    /// The exact Jacobian of the weighted residuals, for a problem that has one.
    bool exact_jacobian(const Point& point, Matrix& derivatives);

    bool feasible(const Point& point) const;
    /// Uniform over the feasible part of the box, or where that is tiny, moved into it.
    Point random_point(Random& random) const;

    /// Runs `count` tasks that share nothing, each on a Search of its own, on all threads. The
    /// outcome is that of running them here one after the other.
    void run_apart(std::size_t count, const std::function<void(std::size_t, Search&)>& task);

    bool stopped() const;
    /// `converged` unless something has stopped the search.
    Stop stop() const;
    const Candidate& best() const;
    const Counts& counts() const;
    const std::vector<Improvement>& history() const;
};

}  // namespace spicefit
