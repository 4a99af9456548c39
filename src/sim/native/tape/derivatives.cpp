#include "sim/native/tape/derivatives.hpp"

#include <algorithm>

namespace spicefit::native {
namespace {

/// `change` times the derivative of step `id` by its operand number `which`. Both directions of
/// accumulation need just this.
Term through_step(Trace& trace, StepId id, std::size_t which, Term change) {
    const Step step = trace.steps()[id];
    const Term result(trace, id);
    const auto operand = [&](std::size_t index) { return trace.term(step.operands[index]); };
    switch (step.operation) {
    case Operation::negate:
        return -change;
    case Operation::subtract:
        return which == 0 ? change : -change;
    case Operation::multiply:
    case Operation::multiply_add:
        return which == 2 ? change : change * operand(1 - which);
    case Operation::multiply_subtract:
        return which == 2 ? change : -change * operand(1 - which);
    case Operation::inverse:
        return -change * square(result);
    case Operation::sqrt:
        return change * inverse(result + result);
    case Operation::exp:
        return change * result;
    case Operation::log:
        return change / operand(0);
    case Operation::if_positive:
        return if_positive(operand(0), which == 1 ? change : 0, which == 2 ? change : 0);
    default:
        return change;
    }
}

void accumulate(Gradient& gradient, const Partial& partial) {
    const auto place = std::lower_bound(
        gradient.begin(), gradient.end(), partial.variable,
        [](const Partial& known, std::size_t variable) { return known.variable < variable; });
    if (place != gradient.end() && place->variable == partial.variable) {
        place->slope += partial.slope;
    } else if (!partial.slope.is(0)) {
        gradient.insert(place, partial);
    }
}

Gradient gradient_of_value(Trace& trace, ValueId id) {
    Gradient gradient;
    for (std::size_t variable = 0; variable < trace.graph().variable_count(); ++variable) {
        if (trace.graph().depends_on(id, variable)) {
            gradient.push_back({variable, trace.slope(id, variable)});
        }
    }
    return gradient;
}

/// Marks the tunable steps that the terms are made of.
std::vector<bool> tunable_ancestors(const Trace& trace, std::span<const Term> terms) {
    const std::vector<Step>& steps = trace.steps();
    StepId last = 0;
    for (const Term& term : terms) {
        last = std::max(last, term.step());
    }
    std::vector<bool> marked(last + 1);
    for (const Term& term : terms) {
        marked[term.step()] = term.is_tunable();
    }
    for (StepId id = last; id > 0; --id) {
        if (marked[id] && !steps[id].is_leaf()) {
            for (const StepId operand : steps[id].operands) {
                marked[operand] = steps[operand].tunable;
            }
        }
    }
    return marked;
}

}  // namespace

std::vector<Gradient> forward_gradients(Trace& trace, std::span<const Term> terms) {
    const std::vector<bool> needed = tunable_ancestors(trace, terms);
    std::vector<Gradient> of_step(needed.size());
    for (StepId id = 0; id < needed.size(); ++id) {
        if (!needed[id]) {
            continue;
        }
        const Step step = trace.steps()[id];
        if (step.is_leaf()) {
            of_step[id] = gradient_of_value(trace, step.operands[0]);
            continue;
        }
        for (std::size_t which = 0; which < step.operands.size(); ++which) {
            for (const Partial& inner : of_step[step.operands[which]]) {
                accumulate(of_step[id],
                           {inner.variable, through_step(trace, id, which, inner.slope)});
            }
        }
    }
    std::vector<Gradient> gradients;
    gradients.reserve(terms.size());
    for (const Term& term : terms) {
        for (Partial& partial : gradients.emplace_back(of_step[term.step()])) {
            partial.slope = partial.slope * term.factor();
        }
    }
    return gradients;
}

std::vector<Term> reverse_gradient(Trace& trace, Term output) {
    // The sweep ends at the steps that are the same in all rows: their gradients cost next to
    // nothing, being worked out once for a candidate.
    std::vector<Term> adjoints(output.step() + 1);
    adjoints.back() = output.factor();
    std::vector<Term> uniform;
    for (StepId id = output.step(); id > 0; --id) {
        const Step step = trace.steps()[id];
        if (adjoints[id].is(0) || !step.tunable) {
            continue;
        }
        if (!step.by_row) {
            uniform.emplace_back(trace, id);
            continue;
        }
        for (std::size_t which = 0; which < step.operands.size(); ++which) {
            if (trace.steps()[step.operands[which]].tunable) {
                adjoints[step.operands[which]] += through_step(trace, id, which, adjoints[id]);
            }
        }
    }
    const std::vector<Gradient> gradients = forward_gradients(trace, uniform);
    std::vector<Term> slopes(trace.graph().variable_count());
    for (std::size_t index = 0; index < uniform.size(); ++index) {
        for (const Partial& partial : gradients[index]) {
            slopes[partial.variable] += adjoints[uniform[index].step()] * partial.slope;
        }
    }
    return slopes;
}

}  // namespace spicefit::native
