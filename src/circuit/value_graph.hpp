#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/matrix.hpp"

namespace spicefit {

using ValueId = std::uint32_t;

/// Every number in a circuit, compiled to a function of the variables under search. Constant parts
/// are folded and equal parts shared, so a thousand cells with `{lsq/2}` cost one division.
/// The const members may be called from several threads at once.
class ValueGraph {
public:
    std::size_t size() const;
    std::size_t variable_count() const;

    /// The value, if no variable has a say in it.
    std::optional<double> constant(ValueId id) const;
    bool depends_on(ValueId id, std::size_t variable) const;

    /// Fills `values`, indexed by ValueId. What has no value, such as sqrt(-1), is not finite.
    void evaluate(std::span<const double> variables, std::vector<double>& values) const;

    /// The same, and `gradients(variable, id)`, the exact derivatives. At a kink they are those of
    /// the branch taken.
    void differentiate(std::span<const double> variables, std::vector<double>& values,
                       Matrix& gradients) const;
};

}  // namespace spicefit
