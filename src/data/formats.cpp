#include "data/formats.hpp"

#include "core/decoding.hpp"
#include "core/error.hpp"
#include "core/limits.hpp"
#include "data/readers.hpp"
#include "data/touchstone_options.hpp"

namespace spicefit {

Table read_table(const Path& file) {
    return parse_table(read_bytes(file, limits::data_file_bytes), file);
}

Table parse_table(std::string bytes, const Path& file) {
    const std::string text = decode_text(std::move(bytes));
    if (looks_like_mdm(text)) {
        return read_mdm(text, file.string());
    }
    if (looks_like_touchstone(text) || ports_in_name(file.string())) {
        return read_touchstone(text, file.string());
    }
    throw InputError({file.string()}, "is in no known format");
}

}  // namespace spicefit
