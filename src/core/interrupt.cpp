#include "core/interrupt.hpp"

#include <atomic>
#include <csignal>

namespace spicefit {
namespace {

std::atomic<bool> signal_seen = false;

}  // namespace

void catch_interrupts() {
    struct sigaction action {};
    action.sa_handler = [](int) { signal_seen = true; };
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
}

bool interrupted() {
    return signal_seen.load(std::memory_order_relaxed);
}

}  // namespace spicefit
