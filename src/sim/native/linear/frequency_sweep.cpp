#include "sim/native/linear/frequency_sweep.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "core/numbers.hpp"

namespace spicefit::native {
namespace {

/// Errors of a solve, relative to the response where that exceeds one. Past the first, other pivots
/// are tried; past the second with the best of pivots, the matrix counts as singular.
constexpr double good_error = 1e-10;
constexpr double bearable_error = 1e-5;
/// Beyond this, rounding costs the voltage across a branch its eighth digit.
constexpr double near_short_siemens = 1e6;
/// Pivots chosen at one frequency are tried on so many rows, which bounds the work spent in vain.
constexpr std::size_t rows_an_attempt = 512;

}  // namespace

/// Where one run of a response program puts its series, and what they say about each row.
class FrequencySweep::Results {
public:
    /// The diagnostics are in `storage`, and so is the rest unless there are `outputs` for it.
    void lay_out(std::size_t rows, std::size_t entries, std::size_t slope_count,
                 const Outputs* outputs) {
        value_series_ = 2 * entries;
        const std::size_t own_series =
            first_value + (outputs == nullptr ? value_series_ * (1 + slope_count) : 0);
        storage_.resize(own_series * rows);
        series_.clear();
        Outputs{storage_.data()}.list_series(own_series, rows, 0, series_);
        if (outputs != nullptr) {
            outputs->list_series(value_series_, rows, slope_count, series_);
        }
    }

    std::span<double* const> series() const { return series_; }
    bool has_slopes() const { return series_.size() > first_value + value_series_; }

    bool is_within(double tolerance, std::size_t row) const {
        const double error = magnitude(solve_error, row);
        if (error <= tolerance) {
            return true;
        }
        double largest = 0;
        for (std::size_t entry = 0; entry < value_series_ / 2; ++entry) {
            largest = std::max(largest, magnitude(diagnostic_count + entry, row));
        }
        return error < tolerance * largest;
    }

    /// A short that stays one whatever the variables, as an inductor at 0 Hz, does no harm.
    bool has_poor_slopes(std::size_t row) const {
        const double admittance = magnitude(tunable_admittance, row);
        return admittance > near_short_siemens &&
               magnitude(tunable_admittance_slope, row) > admittance;
    }

    bool is_finite(std::size_t row) const {
        return std::all_of(series_.begin() + first_value, series_.end(),
                           [&](const double* series) { return std::isfinite(series[row]); });
    }

    void copy_row(std::size_t row, Mend mend, const Results& to, std::size_t to_row) const {
        const std::size_t first = first_value + (mend == Mend::slopes ? value_series_ : 0);
        for (std::size_t index = first; index < series_.size(); ++index) {
            to.series_[index][to_row] = series_[index][row];
        }
    }

private:
    static constexpr std::size_t first_value = std::size_t{2} * diagnostic_count;

    double magnitude(std::size_t result, std::size_t row) const {
        return std::abs(series_[2 * result][row]) + std::abs(series_[2 * result + 1][row]);
    }

    std::size_t value_series_ = 0;
    std::vector<double> storage_;
    std::vector<double*> series_;
};

FrequencySweep::FrequencySweep(const Experiment& experiment, std::vector<double> frequencies,
                               const Kernel& kernel)
    : experiment_(experiment),
      frequencies_(std::move(frequencies)),
      kernel_(kernel),
      programs_(compile_response(experiment, frequencies_, kernel)) {}

std::string FrequencySweep::evaluate(const Leaves& leaves, const Outputs& outputs) const {
    thread_local Results kept;
    Results& results = kept;
    const std::size_t rows = frequencies_.size();
    results.lay_out(rows, programs_.entries, experiment_.circuit->values.variable_count(),
                    &outputs);
    const Program& program = results.has_slopes() ? programs_.with_slopes : programs_.values;
    const Program::Outcome outcome = program.run(leaves, results.series());
    if (!outcome.refusal.empty()) {
        return std::string(outcome.refusal);
    }

    std::vector<std::size_t> poor_values;
    std::vector<std::size_t> poor_slopes;
    for (std::size_t row = 0; row < rows; ++row) {
        if (!results.is_within(good_error, row)) {
            poor_values.push_back(row);
        } else if (results.has_poor_slopes(row)) {
            poor_slopes.push_back(row);
        }
    }
    if (outcome.finite && poor_values.empty() && poor_slopes.empty()) {
        return {};
    }
    // Apart, so that the values take the same path whether or not slopes are wanted.
    std::string failure =
        pivot_afresh(leaves, std::move(poor_values), Mend::everything, results, poor_slopes);
    if (failure.empty()) {
        failure = pivot_afresh(leaves, poor_slopes, Mend::slopes, results, poor_slopes);
    }
    for (std::size_t row = 0; row < rows && failure.empty(); ++row) {
        if (!results.is_finite(row)) {
            failure = "the response or its derivative is not finite";
        }
    }
    return failure;
}

std::string FrequencySweep::pivot_afresh(const Leaves& leaves, std::vector<std::size_t> rows,
                                         Mend mend, const Results& results,
                                         std::vector<std::size_t>& poor_slopes) const {
    const std::size_t slope_count =
        results.has_slopes() ? experiment_.circuit->values.variable_count() : 0;
    Results fresh;
    std::vector<std::size_t> tried;
    std::vector<double> frequencies;
    while (!rows.empty()) {
        // From the end, which is cheap to take from and to put back on.
        tried.clear();
        frequencies.clear();
        for (; !rows.empty() && tried.size() < rows_an_attempt; rows.pop_back()) {
            tried.push_back(rows.back());
            frequencies.push_back(frequencies_[rows.back()]);
        }
        fresh.lay_out(tried.size(), programs_.entries, slope_count, nullptr);
        const Program program =
            compile_response_at(leaves, slope_count > 0, experiment_, frequencies, kernel_);
        if (const std::string_view why = program.run(leaves, fresh.series()).refusal;
            !why.empty()) {
            return std::string(why);
        }
        if (!fresh.is_within(bearable_error, 0)) {
            return fmt::format("the circuit's matrix is singular at {}Hz",
                               engineering(frequencies[0]));
        }
        fresh.copy_row(0, mend, results, tried[0]);
        for (std::size_t index = tried.size() - 1; index > 0; --index) {
            const bool lacks_slopes = fresh.has_poor_slopes(index);
            if (!fresh.is_within(good_error, index) || (lacks_slopes && mend == Mend::slopes)) {
                rows.push_back(tried[index]);
                continue;
            }
            fresh.copy_row(index, mend, results, tried[index]);
            if (lacks_slopes) {
                poor_slopes.push_back(tried[index]);
            }
        }
    }
    return {};
}

}  // namespace spicefit::native
