#include "core/installation.hpp"

#include <initializer_list>

#include <fmt/core.h>

#include "core/error.hpp"

namespace spicefit {
namespace {

/// The first of `places`, relative to the running program's folder, that exists.
Path find_shipped(std::initializer_list<Path> places) {
    std::error_code ignored;
    const Path home = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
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
