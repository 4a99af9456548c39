#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "optim/optimizer.hpp"

namespace spicefit {

struct Method {
    std::string_view name;
    std::string_view summary;
    std::unique_ptr<Optimizer> (*make)();  ///< With its default options.
};

std::span<const Method> methods();
std::vector<std::string> method_names();

/// Throws InputError: at `where` for an unknown method, and at a setting's own place for a bad one.
std::unique_ptr<Optimizer> make_optimizer(std::string_view method,
                                          std::span<const Setting> settings = {},
                                          const Location& where = {});

}  // namespace spicefit
