#include "fit/scope.hpp"

#include <algorithm>
#include <cmath>

#include "job/bindings.hpp"

namespace spicefit {

Scope whole_scope(const Job& job) {
    Scope scope{free_parameters(job), fitted_datasets(job), {}};
    for (const Parameter& parameter : job.parameters) {
        scope.values.push_back(
            parameter.value.value_or(parameter.range ? parameter.range->value_at(0.5) : 0));
    }
    return scope;
}

Bench make_bench(const Job& job, const Scope& scope) {
    Bench bench;
    for (const std::size_t index : scope.parameters) {
        bench.variables.push_back(job.parameters[index].name);
    }
    for (const std::size_t index : scope.datasets) {
        const Dataset& dataset = job.datasets[index];
        // Datasets of one device share its circuit, so that a backend can share work between them.
        const auto twin =
            std::find_if(scope.datasets.begin(), scope.datasets.end(), [&](std::size_t other) {
                const Dataset& candidate = job.datasets[other];
                return candidate.netlist == dataset.netlist && candidate.device == dataset.device &&
                       candidate.set == dataset.set;
            });
        Experiment& experiment = bench.experiments.emplace_back(dataset.experiment);
        experiment.circuit =
            bench.experiments[static_cast<std::size_t>(twin - scope.datasets.begin())].circuit;
        if (!experiment.circuit) {
            const Bindings bindings =
                bind_parameters(job, scope.parameters, scope.values, &dataset);
            experiment.circuit = std::make_shared<const Circuit>(
                elaborate(*dataset.netlist, dataset.device, bindings).circuit);
        }
    }
    return bench;
}

void settle_ties(const Job& job, std::vector<double>& values) {
    std::vector<std::size_t> tied;
    std::vector<ExpressionText> names;
    for (std::size_t index = 0; index < job.parameters.size(); ++index) {
        if (!job.parameters[index].tie.empty()) {
            tied.push_back(index);
            names.push_back({job.parameters[index].name, job.parameters[index].where});
        }
    }
    if (tied.empty()) {
        return;
    }
    const CompiledExpressions compiled =
        compile_in_job(job, bind_parameters(job, {}, values), names);
    for (std::size_t k = 0; k < tied.size(); ++k) {
        values[tied[k]] = compiled.graph.constant(compiled.ids[k]).value_or(NAN);
    }
}

}  // namespace spicefit
