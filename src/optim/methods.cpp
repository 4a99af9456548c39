#include "optim/methods.hpp"

#include <fmt/core.h>

#include "core/text.hpp"
#if __has_include("optim/auto_search.hpp")
#include "optim/auto_search.hpp"
#endif
#if __has_include("optim/conventional_diffusion.hpp")
#include "optim/conventional_diffusion.hpp"
#endif
#if __has_include("optim/fast_diffusion.hpp")
#include "optim/fast_diffusion.hpp"
#endif
#if __has_include("optim/genetic_algorithm.hpp")
#include "optim/genetic_algorithm.hpp"
#endif
#if __has_include("optim/hspice_marquardt.hpp")
#include "optim/hspice_marquardt.hpp"
#endif
#if __has_include("optim/levenberg_marquardt.hpp")
#include "optim/levenberg_marquardt.hpp"
#endif
#if __has_include("optim/multistart.hpp")
#include "optim/multistart.hpp"
#endif
#if __has_include("optim/random_search.hpp")
#include "optim/random_search.hpp"
#endif
#if __has_include("optim/tree_annealing.hpp")
#include "optim/tree_annealing.hpp"
#endif

namespace spicefit {

std::span<const Method> methods() {
    static const std::vector<Method> table = {
#if __has_include("optim/auto_search.hpp")
        {"auto", "a global search that needs only bounds and decides when to stop", make_auto_search},
#endif
#if __has_include("optim/levenberg_marquardt.hpp")
        {"lm", "bounded Levenberg-Marquardt from one start", make_levenberg_marquardt},
#endif
#if __has_include("optim/hspice_marquardt.hpp")
        {"marquardt", "Levenberg-Marquardt as HSPICE runs it", make_hspice_marquardt},
#endif
#if __has_include("optim/multistart.hpp")
        {"multistart", "lm from a fixed number of random starts", make_multistart},
#endif
#if __has_include("optim/genetic_algorithm.hpp")
        {"ga", "Yun's binary genetic algorithm", make_genetic_algorithm},
#endif
#if __has_include("optim/fast_diffusion.hpp")
        {"fsd", "fast simulated diffusion", make_fast_diffusion},
#endif
#if __has_include("optim/conventional_diffusion.hpp")
        {"csd", "conventional simulated diffusion", make_conventional_diffusion},
#endif
#if __has_include("optim/fast_diffusion.hpp")
        {"sa", "simulated annealing: fsd without its descent moves", make_simulated_annealing},
#endif
#if __has_include("optim/tree_annealing.hpp")
        {"tree", "Bilbro's tree annealing", make_tree_annealing},
#endif
#if __has_include("optim/random_search.hpp")
        {"random", "uniform random points, as a baseline", make_random_search},
#endif
    };
    return table;
}

std::vector<std::string> method_names() {
    std::vector<std::string> names;
    for (const Method& method : methods()) {
        names.emplace_back(method.name);
    }
    return names;
}

std::unique_ptr<Optimizer> make_optimizer(std::string_view method,
                                          std::span<const Setting> settings,
                                          const Location& where) {
    for (const Method& entry : methods()) {
        if (equals_ignoring_case(entry.name, method)) {
            std::unique_ptr<Optimizer> optimizer = entry.make();
            apply_settings(optimizer->options(), settings,
                           fmt::format("method \"{}\"", entry.name));
            return optimizer;
        }
    }
    throw InputError(where, fmt::format("there is no method \"{}\"; there are: {}", method,
                                        join(method_names())));
}

}  // namespace spicefit
