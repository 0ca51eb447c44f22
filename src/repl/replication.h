/* Replication's part in the server's life: the start, each turn of the loop, the cron and the shutdown. */
#pragma once

#include "rdb/replication_info.h"

/* Takes up the configured role, once the data is loaded. */
void replicationResume(void);

/* Advances a failover and starts full syncs. It may fork, so not inside a long job. */
void replicationStartDueWork(void);

/* After the log's flush: sends what the log has released, acknowledges it, and serves WAIT. */
void replicationSendReleased(void);

void replicationCron(void);

RdbReplicationInfo replicationPlaceOfSnapshot(void);

/* Whether a shutdown should wait. If so, the replicas are asked to acknowledge. */
bool replicationHasLaggingReplica(void);
void replicationShutdown(void);
