/* The one way in for every command: from clients, the log, scripts, transactions and a primary. */
#pragma once

#include "dispatch/command.h"

/* Checks and runs (or queues) the request in client->argv, whose command, or NULL, is in client->command.
 * `bytes` is the request as it came. Returns false if it was postponed and must be offered again. */
bool dispatchRequest(Client *client, Slice bytes, bool is_canonical);

/* Runs client->command with no checks, as part of the running command (EXEC, a script). `raw` is its
 * canonical RESP, which saves encoding it for the log. */
void dispatchCall(Client *client);
void dispatchCallVerbatim(Client *client, Slice raw);

/* Between these, the caller runs a log's commands itself. They meet no guard, are not timed, propagate
 * nothing and have their replies dropped, so they share the work that comes before and after a command. */
void dispatchBeginReplay(Client *client);
void dispatchEndReplay(void);

/* Runs a blocked client's command again, which is in client->argv. */
void dispatchRetry(Client *client);

/* Ends a blocked command that does not run again. Its reply begins at `position` in the output. */
void dispatchEndInterrupted(Client *client, uint64_t position, bool has_failed);

/* The client whose request is running at the outermost level, and the innermost client, or NULL. */
Client *dispatchCurrentClient(void);
Client *dispatchExecutingClient(void);

/* Where the running request's reply begins in its client's buffer. */
size_t dispatchReplyOffset(void);

/* Whether the running request comes from the log or a primary. It was accepted once, so no limit applies. */
bool dispatchHasRunBefore(void);

/* Whether the running command was called by a transaction or a script. */
bool dispatchIsNested(void);

/* The time as the running request is told it: one value throughout a script or transaction. */
int64_t dispatchUnixMicroseconds(void);

/* Call it before a run of requests. It starts the timing of the first, and refreshes the commands' clock. */
void dispatchStartTiming(void);

/* Observers see each command after it has run, nested ones too (before the EXEC or script that called
 * them), but not those of the log's replay. NULL removes one. */
typedef enum ObserverSlot {
    OBSERVER_MONITOR,
    OBSERVER_TRACKING,
    OBSERVER_SLOT_COUNT,
} ObserverSlot;

void dispatchSetObserver(ObserverSlot slot, void (*observer)(Client *client));

/* This observer sees only the commands that took at least so long. */
void dispatchSetSlowObserver(uint64_t least_ns, void (*observer)(Client *client, uint64_t nanoseconds));

/* Gets each request of a CLIENT_PRIMARY once it has run or been queued, with the bytes that it took in the
 * stream. Its reply, which is then dropped, is `reply`. An empty request has client->argc 0. */
void dispatchOnPrimaryRequest(void (*listener)(Client *client, Slice bytes, Slice reply));

extern uint64_t dispatch_command_count;
extern uint64_t dispatch_command_nanoseconds; /* of the commands that no other command has called */
