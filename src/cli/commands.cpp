#include "cli/commands.hpp"

namespace spicefit {

std::vector<Command> commands() {
    return {
        fit_command(),
        simulate_command(),
#if __has_include("cli/compare.cpp")
        compare_command(),
#endif
#if __has_include("cli/reproduce.cpp")
        reproduce_command(),
#endif
#if __has_include("cli/landscape.cpp")
        landscape_command(),
#endif
#if __has_include("cli/batch.cpp")
        batch_command(),
#endif
#if __has_include("cli/init.cpp")
        init_command(),
#endif
#if __has_include("cli/inspect.cpp")
        inspect_command(),
#endif
#if __has_include("cli/convert.cpp")
        convert_command(),
#endif
    };
}

}  // namespace spicefit
