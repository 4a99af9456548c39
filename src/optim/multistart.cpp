#include "optim/multistart.hpp"

#include "optim/levenberg_marquardt.hpp"
#include "optim/minima.hpp"

namespace spicefit {
namespace {

class Multistart final : public Optimizer {
public:
    std::vector<Option> options() override {
        return {{"starts", &starts_, "Local searches", {1, 1e6}},
                {"max_iterations", &descent_.max_iterations, "Jacobians at most, in each", {1}},
                {"tolerance",
                 &descent_.tolerance,
                 "Each stops when steps gain less than this fraction of the cost",
                 {0, 1}}};
    }

    Findings minimize(Search& search, Random& random, const Point& start,
                      bool /*start_given*/) const override {
        std::vector<Candidate> runs = {{start}};
        while (runs.size() < starts_) {
            runs.push_back({search.random_point(random)});
        }
        search.run_apart(runs.size(), [&](std::size_t index, Search& branch) {
            runs[index] = descend(branch, runs[index].point, descent_).end;
        });
        Minima minima(0.01);
        for (const Candidate& end : runs) {
            minima.add(end);
        }
        Findings findings{.minima = minima.list()};
        if (!findings.minima.empty() && !search.stopped()) {
            findings.converged = descend(search, search.best().point).converged;
            findings.minima.front() = {search.best().point, search.best().cost,
                                       findings.minima.front().hits};
        }
        return findings;
    }

private:
    std::size_t starts_ = 20;
    DescentOptions descent_{.max_iterations = 200, .tolerance = 1e-6, .refine = false};
};

}  // namespace

std::unique_ptr<Optimizer> make_multistart() {
    return std::make_unique<Multistart>();
}

}  // namespace spicefit
