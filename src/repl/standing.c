#include "repl/standing.h"

static const char *const names[STANDING_COUNT] = {
    [STANDING_UNKNOWN] = "unknown",     [STANDING_LOGS] = "logs",
    [STANDING_NO_LOG] = "no-log",       [STANDING_NO_PLACE] = "no-place",
    [STANDING_OWN_DATA] = "own-data",   [STANDING_PRIORITY_ZERO] = "priority-0",
    [STANDING_LOG_FAULT] = "log-fault",
};

const char *standingName(Standing standing) {
    return names[standing];
}

Standing standingNamed(Slice name) {
    for (Standing standing = 0; standing < STANDING_COUNT; standing++) {
        if (sliceIs(name, names[standing])) {
            return standing;
        }
    }
    return STANDING_UNKNOWN;
}
