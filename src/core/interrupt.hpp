#pragma once

namespace spicefit {

/// Makes Ctrl-C and SIGTERM ask long work to wind up instead of ending the process. Blocking
/// system calls return with EINTR. Only the program calls this: a library leaves signals alone.
void catch_interrupts();

/// Whether such a signal has come.
bool interrupted();

}  // namespace spicefit
