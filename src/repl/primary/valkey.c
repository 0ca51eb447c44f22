#include "repl/primary/valkey.h"

#include "dispatch/propagate.h"

static uint64_t first_safe_offset;

/* We give a version ourselves, to get the deadlines of fields from a Valkey primary. */
bool replicaIsValkey(const Replica *replica) {
    return replica->traits.gave_version && !replica->traits.reads_both_dialects;
}

static void onRedisWords(void) {
    first_safe_offset = UINT64_MAX;
    for (Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        if (replicaIsValkey(replica) && replica->state > REPLICA_AWAITING_FORK &&
            !replica->traits.wants_snapshot_only) {
            replicaDisconnect(replica,
                              "it is Valkey, which cannot apply XNACK, XCFGSET or an idempotent XADD. "
                              "Each use of them costs it a full sync");
        }
    }
}

void valkeyInit(void) {
    propagateOnRedisWords(onRedisWords);
}

bool valkeyCanResumeAt(uint64_t offset) {
    return offset >= first_safe_offset;
}

void valkeyNoteFullSync(uint64_t offset) {
    first_safe_offset = offset < first_safe_offset ? offset : first_safe_offset;
}
