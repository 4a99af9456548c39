#pragma once

#include <cstddef>
#include <functional>

namespace spicefit {

/// The cores that this process may run on.
std::size_t available_cores();

/// Calls `task(0)` to `task(count - 1)` on up to `threads` threads, the caller's among them,
/// handing out indices in order. After an exception no further task starts, and the one with the
/// lowest index is rethrown. Starting a thread costs some 30 microseconds: give it more work than
/// that.
void parallel_for(std::size_t count, std::size_t threads,
                  const std::function<void(std::size_t)>& task);

}  // namespace spicefit
