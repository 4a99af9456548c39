#include "sim/native/tape/trace.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "sim/simulator.hpp"

namespace spicefit::native {
namespace {

/// Some 200 MB while compiling. Only a matrix that fills in, or hundreds of ports, come near it.
constexpr std::size_t most_steps = 4'000'000;
constexpr std::size_t usual_steps = 1024;

using ConstantBits = std::array<StepId, 2>;

Term with_sign(double sign, Term term) {
    return sign < 0 ? -term : term;
}

/// At least one of the terms is no constant.
Trace& trace_of(Term a, Term b) {
    return *(a.is_constant() ? b : a).trace();
}

}  // namespace

Term operator+(Term a, Term b) {
    if (a.is_constant() && b.is_constant()) {
        return a.factor() + b.factor();
    }
    if (a.is(0) || b.is(0)) {
        return a.is(0) ? b : a;
    }
    Trace& trace = trace_of(a, b);
    StepId first = trace.unsigned_step(a);
    StepId second = trace.unsigned_step(b);
    const bool opposed = (a.factor() < 0) != (b.factor() < 0);
    if (first == second && opposed) {
        return 0;
    }
    // Fusing here, rather than when a program is made, gives every program the same rounding.
    const auto fuses = [&](StepId id) {
        return trace.steps()[id].operation == Operation::multiply && trace.steps()[id].by_row;
    };
    if (std::pair(fuses(first), first) > std::pair(fuses(second), second)) {
        std::swap(first, second);
        std::swap(a, b);
    }
    if (fuses(second)) {
        const auto factors = trace.steps()[second].operands;
        const Operation fused = opposed ? Operation::multiply_subtract : Operation::multiply_add;
        return with_sign(a.factor(), trace.record(fused, factors[0], factors[1], first));
    }
    return with_sign(a.factor(),
                     trace.record(opposed ? Operation::subtract : Operation::add, first, second));
}

Term operator*(Term a, Term b) {
    if (b.is_constant()) {
        std::swap(a, b);
    }
    if (b.is_constant() || a.is(0)) {
        return a.factor() * b.factor();
    }
    if (a.is(1) || a.is(-1)) {
        return with_sign(a.factor(), b);
    }
    Trace& trace = *b.trace();
    const StepId first = trace.unsigned_step(a);
    return with_sign(
        a.factor() * b.factor(),
        trace.record(Operation::multiply, std::min(first, b.step()), std::max(first, b.step())));
}

Term inverse(Term a) {
    if (a.is_constant()) {
        return a.is(0) ? inverse_of_zero : 1 / a.factor();
    }
    return with_sign(a.factor(), a.trace()->record(Operation::inverse, a.step()));
}

Term sqrt(Term a) {
    return a.is_constant() ? std::sqrt(a.factor())
                           : a.trace()->record(Operation::sqrt, a.trace()->signed_step(a));
}

Term exp(Term a) {
    return a.is_constant() ? std::exp(a.factor())
                           : a.trace()->record(Operation::exp, a.trace()->signed_step(a));
}

Term log(Term a) {
    return a.is_constant() ? std::log(a.factor())
                           : a.trace()->record(Operation::log, a.trace()->signed_step(a));
}

Term if_positive(Term test, Term then, Term otherwise) {
    if (test.is_constant()) {
        return test.factor() > 0 ? then : otherwise;
    }
    if (then.step() == otherwise.step() && then.factor() == otherwise.factor()) {
        return then;
    }
    const double sign = then.is(0) ? otherwise.factor() : then.factor();
    Trace& trace = *test.trace();
    const StepId a = trace.signed_step(test);
    const StepId b = trace.signed_step(with_sign(sign, then));
    const StepId c = trace.signed_step(with_sign(sign, otherwise));
    return with_sign(sign, trace.record(Operation::if_positive, a, b, c));
}

Term larger(Term a, Term b) {
    if (a.is_constant() && b.is_constant()) {
        return std::max(std::abs(a.factor()), std::abs(b.factor()));
    }
    Trace& trace = trace_of(a, b);
    const StepId first = trace.unsigned_step(a);
    return trace.record(Operation::larger, first, trace.unsigned_step(b));
}

Trace::Trace(const ValueGraph& graph, Domain domain, std::size_t rows)
    : graph_(graph), domain_(domain), rows_(rows), value_leaves_(graph.size()) {
    steps_.reserve(usual_steps);
    links_.reserve(usual_steps);
    steps_.emplace_back();
    links_.emplace_back();
}

Term Trace::value(ValueId id) {
    const std::optional<double> constant = graph_.constant(id);
    // A program checks the values that it reads, so one that is not finite must not fold away.
    return constant && std::isfinite(*constant) ? *constant : record(Operation::value, id);
}

Term Trace::slope(ValueId id, std::size_t variable) {
    return record(Operation::slope, id, static_cast<StepId>(variable));
}

Term Trace::input(std::vector<double> column) {
    if (domain_ == Domain::real && !column.empty() &&
        std::all_of(column.begin(), column.end(), [&](double x) { return x == column[0]; })) {
        return column[0];
    }
    inputs_.push_back(std::move(column));
    return record(Operation::input, static_cast<StepId>(inputs_.size() - 1));
}

void Trace::require_positive(Term term, std::string failure) {
    requirements_.push_back({signed_step(term), std::move(failure)});
}

Term Trace::record(Operation operation, StepId a, StepId b, StepId c) {
    Step step{operation, operation == Operation::input, operation == Operation::value, {a, b, c}};
    StepId& link = link_to(step);
    if (link != 0) {
        return {*this, link};
    }
    if (steps_.size() == most_steps) {
        throw Unsupported(fmt::format("the circuit needs more than {} steps a row", most_steps));
    }
    if (!step.is_leaf()) {
        step.by_row = steps_[a].by_row || steps_[b].by_row || steps_[c].by_row;
        step.tunable = steps_[a].tunable || steps_[b].tunable || steps_[c].tunable;
    }
    const auto id = static_cast<StepId>(steps_.size());
    link = id;
    steps_.push_back(step);
    links_.emplace_back();
    return {*this, id};
}

StepId Trace::unsigned_step(Term term) {
    if (!term.is_constant() || term.is(0)) {
        return term.step();
    }
    const auto bits = std::bit_cast<ConstantBits>(std::abs(term.factor()));
    return record(Operation::constant, bits[0], bits[1]).step();
}

StepId Trace::signed_step(Term term) {
    const StepId step = unsigned_step(term);
    return term.factor() < 0 ? record(Operation::negate, step).step() : step;
}

Term Trace::term(StepId step) {
    const Step& known = steps_[step];
    if (known.operation == Operation::constant) {
        return std::bit_cast<double>(ConstantBits{known.operands[0], known.operands[1]});
    }
    return {*this, step};
}

StepId& Trace::link_to(const Step& step) {
    const auto [a, b, c] = step.operands;
    const bool reads_graph =
        step.operation == Operation::value || step.operation == Operation::slope;
    StepId* link =
        reads_graph ? &value_leaves_[a] : &links_[step.is_leaf() ? 0 : std::max({a, b, c})].users;
    constexpr std::uint64_t golden = 0x9e3779b97f4a7c15U;
    for (std::uint64_t path = ((a * golden + b) * golden + c) * golden; *link != 0; path <<= 1U) {
        const Step& known = steps_[*link];
        if (known.operation == step.operation && known.operands[0] == a && known.operands[1] == b &&
            known.operands[2] == c) {
            break;
        }
        link = &links_[*link].children[path >> 63U];
    }
    return *link;
}

}  // namespace spicefit::native
