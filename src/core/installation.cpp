#include "core/installation.hpp"

#include <initializer_list>

#include <dlfcn.h>
#include <fmt/core.h>

#include "core/error.hpp"

namespace spicefit {
namespace {

/// The folder of the shared library that holds this code, or else of the running program.
Path code_folder() {
    static const int marker = 0;
    std::error_code ignored;
    Dl_info module{};
    const bool in_library =
        dladdr(&marker, &module) != 0 &&
        Path(module.dli_fname).filename().string().starts_with("libspicefit.so");
    return std::filesystem::canonical(in_library ? module.dli_fname : "/proc/self/exe", ignored)
        .parent_path();
}

/// The first of `places`, relative to code_folder(), that exists.
Path find_shipped(std::initializer_list<Path> places) {
    static const Path home = code_folder();
    std::error_code ignored;
    for (const Path& place : places) {
        if (std::filesystem::exists(home / place, ignored)) {
            return (home / place).lexically_normal();
        }
    }
    throw RunError(fmt::format("the installation is incomplete: {} was not found from {}",
                               places.begin()->string(), home.string()));
}

}  // namespace

std::string_view version() {
    return SPICEFIT_VERSION;
}

Path helper_program(std::string_view name) {
    return find_shipped({name, Path("../libexec/spicefit") / name});
}

Path resource_folder() {
    return find_shipped({"share/spicefit", "../share/spicefit"});
}

}  // namespace spicefit
