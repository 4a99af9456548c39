#include "report/wording.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace spicefit {

std::string_view error_name(ErrorKind kind) {
    return kind == ErrorKind::absolute ? "absolute" : kind == ErrorKind::log ? "log" : "relative";
}

std::string_view error_name(const Dataset& dataset) {
    std::string_view name;
    for (const Target& target : dataset.targets) {
        if (target.weight != 0) {
            const std::string_view own = error_name(target.error);
            name = name.empty() || name == own ? own : "mixed";
        }
    }
    return name;
}

std::string error_text(double error, std::string_view kind) {
    if (std::isnan(error)) {
        return "unknown";
    }
    if (kind != "relative") {
        return fmt::format("{:.3g}", error);
    }
    return error >= 1 && error < 1e3 ? fmt::format("{:.0f}%", 100 * error)
                                     : fmt::format("{:.3g}%", 100 * error);
}

std::string status_words(const Parameter& parameter, ParameterStatus status) {
    if (!parameter.tie.empty()) {
        return "tied";
    }
    std::string words(status_name(status));
    std::replace(words.begin(), words.end(), '_', ' ');
    return words;
}

std::string relative_deviation(double sigma, double value) {
    const double percent = 100 * sigma / std::abs(value);
    if (!std::isfinite(percent)) {
        return {};
    }
    if (percent < 0.001 || percent > 999) {
        return percent < 1 ? "<0.001%" : ">999%";
    }
    return percent >= 10 ? fmt::format("{:.0f}%", percent) : fmt::format("{:.2g}%", percent);
}

ParameterUncertainty uncertainty_of(const Job& job, const Result& result, std::size_t p) {
    if (p < result.uncertainty.parameters.size()) {
        return result.uncertainty.parameters[p];
    }
    return {job.parameters[p].is_free() ? ParameterStatus::weak : ParameterStatus::fixed};
}

}  // namespace spicefit
