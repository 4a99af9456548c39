#include "circuit/circuit.hpp"

namespace spicefit {

std::optional<ValueId> find_number(const std::vector<Field>& fields, std::string_view key) {
    for (const Field& field : fields) {
        if (field.key == key && std::holds_alternative<ValueId>(field.value)) {
            return std::get<ValueId>(field.value);
        }
    }
    return std::nullopt;
}

}  // namespace spicefit
