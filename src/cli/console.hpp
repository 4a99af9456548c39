#pragma once

#include <span>
#include <string>
#include <string_view>

namespace spicefit {

/// To standard output. Throws RunError if that fails, as on a full disk.
void print_output(std::string_view text);

/// To standard error, with control characters from users' files made harmless.
void print_message(std::string_view message);
void print_warnings(std::span<const std::string> warnings);

/// A line on standard error that rewrites itself and is wiped at the end. It shows only on a
/// terminal.
class ProgressLine {
public:
    explicit ProgressLine(bool wanted);
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;
    ~ProgressLine() { show(""); }

    void show(std::string_view text) const;

private:
    bool visible_;
};

}  // namespace spicefit
