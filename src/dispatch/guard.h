/* Guards may refuse or put off a command before it runs. A subsystem installs its guard only while it has
 * something to check, so a healthy, unrestricted server pays for none. */
#pragma once

#include "dispatch/command.h"

/* In the order in which they are asked. */
typedef enum GuardSlot {
    GUARD_ACL, /* also asked again for each queued command at EXEC */
    GUARD_MEMORY,
    GUARD_LOG_FAULT,
    GUARD_SNAPSHOT_FAULT,
    GUARD_FITNESS,
    GUARD_ROLL_CALL,
    GUARD_MIN_REPLICAS,
    GUARD_READ_ONLY,
    GUARD_STALE,
    GUARD_LOADING,
    GUARD_BUSY,
    GUARD_PAUSE,
    GUARD_LOG_PRESSURE,
    GUARD_SLOT_COUNT,
} GuardSlot;

typedef enum GuardVerdict {
    GUARD_PASS,
    GUARD_REFUSE,   /* `error` has the message, with its code */
    GUARD_POSTPONE, /* the client is not read from until guardRetryPostponed */
} GuardVerdict;

/* The client's command and arguments are set. `flags` are those of this call: for EXEC it has CMD_WRITE,
 * CMD_DENYOOM and CMD_MAY_REPLICATE if any queued command has, and CMD_LOADING and CMD_STALE if all have. */
typedef GuardVerdict (*Guard)(Client *client, unsigned flags, Buffer *error);

/* NULL removes the guard and retries the postponed clients. */
void guardSet(GuardSlot slot, Guard guard);

/* Asks one guard, or all in turn. An empty slot passes. */
GuardVerdict guardAsk(GuardSlot slot, Client *client, unsigned flags, Buffer *error);
GuardVerdict guardAskAll(Client *client, unsigned flags, Buffer *error);

bool guardIsInstalled(GuardSlot slot);
bool guardsAreInstalled(void);
void guardPostpone(Client *client);
void guardRetryPostponed(void);
size_t guardPostponedCount(void);
void guardInit(void);
