#pragma once

#include <cstddef>

/// Ceilings on input, far above real use. Input past one is refused by name.
namespace spicefit::limits {

inline constexpr std::size_t data_file_bytes = std::size_t{2} << 30U;
inline constexpr std::size_t netlist_bytes = std::size_t{256} << 20U;
inline constexpr std::size_t job_bytes = std::size_t{4} << 20U;
inline constexpr std::size_t rows = 20'000'000;
inline constexpr std::size_t columns = 100'000;
inline constexpr std::size_t table_cells = 400'000'000;
inline constexpr std::size_t ports = 256;
inline constexpr std::size_t parameters = 1'000;
inline constexpr std::size_t include_depth = 32;
inline constexpr std::size_t subcircuit_depth = 64;
inline constexpr std::size_t flattened_elements = 1'000'000;
inline constexpr std::size_t expression_depth = 200;
inline constexpr std::size_t yaml_depth = 32;
inline constexpr std::size_t yaml_nodes = 200'000;  ///< Counted with every alias expanded.

}  // namespace spicefit::limits
