// libngspice reads the clock several times in every Newton iteration, for statistics that nobody
// here asks for, and that is an eighth of a DC sweep. This definition takes the C library's place.

#include <sys/timeb.h>

extern "C" [[gnu::visibility("default")]] int ftime(timeb* timebuf) {
    *timebuf = {};
    return 0;
}
