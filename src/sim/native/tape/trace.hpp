#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "circuit/value_graph.hpp"

namespace spicefit::native {

/// What stands in for 1/0: a short circuit conducts this many siemens, and an open one has as many
/// ohms. It is large enough to vanish in rounding, and lets every row take the same steps.
inline constexpr double inverse_of_zero = 1e15;

enum class Operation : std::uint8_t {
    // Leaves, whose operands are no steps.
    constant,  ///< The operands hold the bits of a double.
    value,     ///< Of ValueId a.
    slope,     ///< Of ValueId a, by variable b.
    input,     ///< Column a.
    // On steps a, b and c.
    negate,
    add,
    subtract,
    multiply,
    multiply_add,       ///< c + a b.
    multiply_subtract,  ///< c - a b.
    inverse,
    sqrt,         ///< Of a real number.
    exp,          ///< Of a real number or an imaginary one.
    log,          ///< Of a real number that is the same in all rows.
    if_positive,  ///< b if a > 0, else c.
    larger,       ///< Whichever of a and b has the larger magnitude; it has no derivative.
    // Only in programs.
    prefetch,
    store,
    store_negated,
};

using StepId = std::uint32_t;

struct Step {
    Operation operation = Operation::constant;
    bool by_row = false;   ///< It differs from row to row.
    bool tunable = false;  ///< A variable has a say in it.
    /// Those not in use are step 0, the constant zero.
    std::array<StepId, 3> operands{};

    bool is_leaf() const { return operation <= Operation::input; }
};

class Trace;

/// A number that is not known yet. Arithmetic on it records steps in its trace, so formulas and
/// matrix algorithms are written as for doubles. Constants fold at once, and a sign costs no step.
class Term {
public:
    Term(double constant = 0) : factor_(constant) {}
    Term(Trace& trace, StepId step) : trace_(&trace), factor_(1), step_(step) {}

    bool is_constant() const { return trace_ == nullptr; }
    bool is(double constant) const { return is_constant() && factor_ == constant; }
    bool is_tunable() const;
    /// The constant itself, or else the sign before the step.
    double factor() const { return factor_; }
    /// Step 0 for a constant.
    StepId step() const { return step_; }
    Trace* trace() const { return trace_; }

    Term operator-() const {
        Term negated = *this;
        negated.factor_ = -factor_;
        return negated;
    }

private:
    Trace* trace_ = nullptr;
    double factor_;
    StepId step_ = 0;
};

Term operator+(Term a, Term b);
Term operator*(Term a, Term b);
/// Gives `inverse_of_zero` for zero.
Term inverse(Term a);
Term sqrt(Term a);
Term exp(Term a);
Term log(Term a);
Term if_positive(Term test, Term then, Term otherwise);
/// In a complex trace, whichever has the larger magnitude, give or take its sign.
Term larger(Term a, Term b);

inline Term operator-(Term a, Term b) {
    return a + -b;
}
inline Term operator/(Term a, Term b) {
    return a * inverse(b);
}
inline Term& operator+=(Term& a, Term b) {
    return a = a + b;
}
inline Term& operator-=(Term& a, Term b) {
    return a = a - b;
}
inline Term square(Term a) {
    return a * a;
}
inline Term max(Term a, Term b) {
    return if_positive(a - b, a, b);
}
inline Term min(Term a, Term b) {
    return if_positive(a - b, b, a);
}

/// A straight-line calculation over the rows of an experiment. Equal steps are recorded once, so
/// the like cells of a ladder, and the two halves of a symmetric matrix, share their work.
class Trace {
public:
    /// In a complex trace each input is imaginary, and the steps by row are complex.
    enum class Domain { real, complex };

    /// A candidate fails unless `step` is positive.
    struct Requirement {
        StepId step;
        std::string failure;
    };

    Trace(const ValueGraph& graph, Domain domain, std::size_t rows);
    Trace(const Trace&) = delete;  // Terms point here.
    Trace& operator=(const Trace&) = delete;

    Term value(ValueId id);
    Term slope(ValueId id, std::size_t variable);
    /// One number for each row.
    Term input(std::vector<double> column);
    /// `term` is the same in all rows.
    void require_positive(Term term, std::string failure);

    /// Throws Unsupported when the trace has grown too long to be an accelerator.
    Term record(Operation operation, StepId a, StepId b = 0, StepId c = 0);
    /// The step of the term's magnitude, and that of the term with its sign.
    StepId unsigned_step(Term term);
    StepId signed_step(Term term);
    /// A constant's step becomes a constant again.
    Term term(StepId step);

    const ValueGraph& graph() const { return graph_; }
    Domain domain() const { return domain_; }
    std::size_t rows() const { return rows_; }
    /// Operands come before their users.
    const std::vector<Step>& steps() const { return steps_; }
    const std::vector<std::vector<double>>& inputs() const { return inputs_; }
    const std::vector<Requirement>& requirements() const { return requirements_; }

private:
    /// To find a step again, it hangs in a tree below its newest operand, on the path that the bits
    /// of its hash spell. Unlike one hash table, this looks only at memory that was just in use.
    struct Links {
        StepId users = 0;
        std::array<StepId, 2> children{};
    };

    /// The link that leads to this step, or that is 0 and would.
    StepId& link_to(const Step& step);

    const ValueGraph& graph_;
    Domain domain_;
    std::size_t rows_;
    std::vector<Step> steps_;
    std::vector<Links> links_;          ///< Of each step.
    std::vector<StepId> value_leaves_;  ///< For each ValueId, the root of the tree of its leaves.
    std::vector<std::vector<double>> inputs_;
    std::vector<Requirement> requirements_;
};

inline bool Term::is_tunable() const {
    return !is_constant() && trace_->steps()[step_].tunable;
}

}  // namespace spicefit::native
