/* Runs commands from a file through the dispatcher, with a socketless client. Nothing expires, is evicted,
 * is refused or is propagated, and renames do not apply. */
#pragma once

#include "dispatch/command.h"

enum {
    REPLAY_DETAIL_SIZE = 192
};

typedef struct Replay Replay;

typedef struct ReplayFault {
    size_t offset;                  /* of the command, in the file */
    char cause[REPLAY_DETAIL_SIZE]; /* empty if there is no fault */
} ReplayFault;

typedef struct ReplayResult {
    /* What ended the run early: bytes that are no whole command, or one that replayAccepts refuses. */
    ReplayFault refused;
    /* The first command whose error the data does not explain. Some word or payload in it is unknown here, so
     * where it first ran it may well have written. The run goes on after it. */
    ReplayFault misunderstood;
} ReplayResult;

/* There is one at a time. */
Replay *replayCreate(void);

/* Drops an open transaction. */
void replayFree(Replay *replay);

/* The selected database and an open transaction carry over from one run to the next. `offset` is where the
 * bytes lie in the file. */
const ReplayResult *replayRun(Replay *replay, Slice bytes, size_t offset);

/* How many commands have answered with an error, and the first of them. */
uint64_t replayFailures(const Replay *replay, ReplayFault *first);

/* Whether a replay runs this request, whose command, or NULL, has been looked up. If not, says why. */
bool replayAccepts(const Command *command, const Slice *argv, size_t argc,
                   char detail[static REPLAY_DETAIL_SIZE]);
