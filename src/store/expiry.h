/* Removing keys whose deadline has passed: when they are looked up, and by a sweep. The sweep also
 * removes the due fields of hashes (store/fields.h). */
#pragma once

#include "store/db.h"

/* Reasons why the server may not delete due keys by itself. While any holds, they only read as missing. */
typedef enum ExpiryHold {
    EXPIRY_HOLD_REPLICA = 1 << 0,
    EXPIRY_HOLD_PAUSED = 1 << 1,
    EXPIRY_HOLD_FEW_REPLICAS = 1 << 2,
} ExpiryHold;

void expirySetHold(ExpiryHold reason, bool is_held);
bool expiryIsHeld(void);
bool expiryIsHeldFor(ExpiryHold reason);

/* While true nothing is due. Commands from the log or from a primary ran at another time. */
extern bool expiry_is_suspended;

bool expiryIsDue(const Object *object);

/* The deadlines before this time are due. */
int64_t expiryHorizon(void);

/* Whether a key that is given this deadline should be deleted at once instead. */
bool expiryDeadlineHasPassed(int64_t deadline);

/* For a key that is due: removes it, unless that is held and the caller only reads. */
void expiryRemoveDue(Db *db, Object *object, bool is_for_write);

/* One bounded round of the sweep. Returns whether many due keys are probably left. */
bool expirySweep(void);
/* Removes every due key, however long that takes. */
void expirySweepFully(void);
void expiryEnableSweep(bool is_enabled);

typedef struct ExpiryStats {
    uint64_t expired_keys;
    uint64_t expired_fields;
    uint64_t swept_fields; /* those of them that no command had named */
    uint64_t time_cap_reached;
    uint64_t sweep_microseconds;
    double stale_fraction;
} ExpiryStats;

extern ExpiryStats expiry_stats;
