#include "process/machine.h"

#include <errno.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#include "alloc/alloc.h"
#include "config/settings/memory.h"
#include "os/kernel.h"
#include "os/log.h"

enum {
    /* The deepest nesting that scripts are allowed fits in this. */
    NEEDED_STACK_BYTES = 4 << 20
};

void machineApplyHugePages(void) {
    if (memory_settings.disable_thp && prctl(PR_SET_THP_DISABLE, 1UL, 0UL, 0UL, 0UL) != 0) {
        serverLog(
            LEVEL_WARNING,
            "disable-thp has no effect: %s. Set transparent huge pages to never for the system instead.",
            strerror(errno));
    }
}

/* The room must hold the heap's growth, and then the whole heap again. Without maxmemory no room is enough.
 */
static void warnOfOvercommit(void) {
    const uint64_t room = kernelCommitRoom();
    const uint64_t held = memHeld();
    const uint64_t largest = memory_settings.maxmemory > held ? memory_settings.maxmemory : held;
    if (room == UINT64_MAX || (memory_settings.maxmemory > 0 && largest <= (room + held) / 2)) {
        return;
    }
    serverLog(
        LEVEL_WARNING,
        "WARNING: this machine's vm.overcommit_memory is likely to refuse a fork once the server uses about "
        "%llu MB. Rewrites of the log, snapshots and full syncs would then fail. Run 'sysctl "
        "vm.overcommit_memory=1', or set maxmemory well below that.",
        (unsigned long long)((room + held) / 2 >> 20));
}

static void warnOfLimits(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < NEEDED_STACK_BYTES) {
        serverLog(LEVEL_WARNING,
                  "WARNING: the stack is limited to %llu KB, so a deeply nested script could crash the "
                  "server. Raise it to %d KB with 'ulimit -s'.",
                  (unsigned long long)limit.rlim_cur >> 10, NEEDED_STACK_BYTES >> 10);
    }
    if (getrlimit(RLIMIT_CPU, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        serverLog(LEVEL_WARNING,
                  "WARNING: the system will kill the server after %llu seconds of processor time. Lift that "
                  "with 'ulimit -t unlimited'.",
                  (unsigned long long)limit.rlim_cur);
    }
}

void machineLogWarnings(void) {
    warnOfOvercommit();
    warnOfLimits();
}
