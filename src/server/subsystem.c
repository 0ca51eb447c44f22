#include "server/subsystem.h"

#include "base/count_of.h"

#define SUBSYSTEM(name) extern const Subsystem name;
#include "subsystems.inc"
#undef SUBSYSTEM

static const Subsystem *const declared[] = {
#define SUBSYSTEM(name) &(name),
#include "subsystems.inc"
#undef SUBSYSTEM
};

Subsystems subsystems(void) {
    static const Subsystem *ordered[COUNT_OF(declared) + 1];
    if (ordered[0] != NULL) {
        return ordered;
    }
    size_t count = 0;
    for (SubsystemOrder order = 0; order < ORDER_COUNT; order++) {
        for (size_t i = 0; i < COUNT_OF(declared); i++) {
            if (declared[i]->order == order) {
                ordered[count++] = declared[i];
            }
        }
    }
    return ordered;
}

void subsystemsResetStats(void) {
    SUBSYSTEMS_CALL(reset_stats);
}

size_t subsystemsUncountedMemory(void) {
    size_t bytes = 0;
    for (Subsystems each = subsystems(); *each != NULL; each++) {
        bytes += (*each)->uncounted_memory != NULL ? (*each)->uncounted_memory() : 0;
    }
    return bytes;
}
