/* WAIT and WAITAOF: clients that wait until their last write has got far enough. */
#pragma once

#include "net/client.h"

#define WAIT_NEEDS_LOG "ERR WAITAOF cannot be used when numlocal is set but appendonly is disabled."

typedef struct WaitGoal {
    bool is_for_disks; /* WAITAOF: a replica counts once it has synced the write to its own log */
    bool includes_own_log;
    int64_t replicas;
    int64_t deadline_ms;
} WaitGoal;

/* Replies at once if the goal is met or the client may not block, and otherwise later. */
void waitBegin(Client *client, WaitGoal goal);

/* A full sync has replaced the data, so what clients wrote here before is confirmed no more. */
void waitForgetWrites(void);

/* Call it in each turn, after the log's flush. */
void waitServeAll(void);
