/* min-replicas-to-ack: a write is committed once our log and the logs of that many replicas hold it.
 *
 * The gate does the waiting. This file tells it which tickets the replicas have confirmed, and keeps what
 * waits there bounded: writes are put off while the replicas are far behind, and refused while there are too
 * few. Nothing here times out into a reply.
 *
 * A demotion closes the connections that wait. What was not committed then stays unreadable until the new
 * primary has been found to hold it, or has replaced it. */
#pragma once

#include "dispatch/guard.h"
#include "repl/primary/replicas.h"

/* Follows the setting, the role and the replicas' acknowledgements. */
void commitUpdate(void);

/* Call them in each turn, before and after the log's flush. */
void commitAskReplicas(void);
void commitFollowLog(void);

void commitCron(void);

void commitNoteDemotion(void);
/* A full sync has replaced the data, so no write from before is answered or confirmed any more. */
void commitDiscardWrites(void);

/* For the guard of a primary. */
GuardVerdict commitAdmit(const Client *client, unsigned flags);

bool commitCounts(const Replica *replica);

typedef struct CommitStatus {
    uint64_t offset;
    size_t counting_replicas;
    bool refuses_writes;
} CommitStatus;

CommitStatus commitStatus(void);
