#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "job/job.hpp"
#include "optim/problem.hpp"

namespace spicefit {

/// The part of a job that one search works on.
struct Scope {
    std::vector<std::size_t> parameters;  ///< Indices of those that move.
    std::vector<std::size_t> datasets;
    std::vector<double> values;  ///< One for each parameter of the job; the rest stay at these.
};

/// Every free parameter and every dataset that is not held out, at the job's starting values.
Scope whole_scope(const Job& job);

/// A job as an optimizer sees it: the unit box over the parameters in scope, simulated and compared
/// with the measurements. Weighted residuals run by dataset, then by target (those with weight),
/// then as the target's measured values do. The job must outlive it.
class Objective final : public Problem {
public:
    /// Prepares the job's backend; `auto` takes `native` where it applies, else `ngspice`.
    Objective(const Job& job, Scope scope);
    ~Objective() override;

    std::size_t dimension() const override;
    ProblemTraits traits() const override;
    std::vector<Evaluation> evaluate(std::span<const Point> points, Residuals wanted) override;
    bool jacobian(const Point& point, Matrix& derivatives) override;
    std::vector<double> robust_factors(std::span<const double> residuals) const override;
    std::vector<double> constraints(const Point& point) const override;
    double value_at(std::size_t axis, double coordinate) const override;
    double coordinate_of(std::size_t axis, double value) const override;

    const Scope& scope() const;
    /// Between a point and the values of all the job's parameters.
    Point point_of(std::span<const double> values) const;
    std::vector<double> values_at(const Point& point) const;
};

}  // namespace spicefit
