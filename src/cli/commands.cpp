#include "cli/commands.hpp"

namespace spicefit {

std::vector<Command> commands() {
    return {
        fit_command(),
        simulate_command(),
        compare_command(),
        reproduce_command(),
        landscape_command(),
#if __has_include("cli/batch.cpp")
        batch_command(),
#endif
#if __has_include("cli/init.cpp")
        init_command(),
#endif
        inspect_command(),
        convert_command(),
    };
}

}  // namespace spicefit
