#include "core/error.hpp"

#include <utility>

#include <fmt/core.h>

namespace spicefit {

std::string located(const Location& where, const std::string& message) {
    if (where.file.empty()) {
        return message;
    }
    if (where.line == 0) {
        return fmt::format("{}: {}", where.file, message);
    }
    return fmt::format("{}:{}: {}", where.file, where.line, message);
}

InputError::InputError(Location where, const std::string& cause)
    : std::runtime_error(located(where, cause)), where_(std::move(where)), cause_(cause) {}

}  // namespace spicefit
