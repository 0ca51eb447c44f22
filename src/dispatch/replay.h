/* Runs commands from a file through the dispatcher, with a socketless client. Nothing expires, is evicted,
 * is refused or is propagated, and renames do not apply. */
#pragma once

#include "base/slice.h"

typedef struct Replay Replay;

typedef enum ReplayStop {
    REPLAY_END,             /* all bytes were run */
    REPLAY_NOT_A_COMMAND,   /* the next byte is not '*' */
    REPLAY_INCOMPLETE,      /* the next command is cut short */
    REPLAY_MALFORMED,       /* the next command is not valid RESP */
    REPLAY_UNKNOWN_COMMAND, /* or it has a wrong number of arguments */
} ReplayStop;

typedef struct ReplayResult {
    ReplayStop stop;
    size_t consumed; /* where the command that stopped the run begins */
    size_t commands;
    /* If a MULTI in these bytes is still open, where it begins; else SIZE_MAX. */
    size_t open_transaction;
    char detail[128]; /* for the last two stops: what is wrong */
} ReplayResult;

Replay *replayCreate(void);

/* Drops an open transaction. */
void replayFree(Replay *replay);

/* The selected database and an open transaction carry over from one run to the next. */
ReplayResult replayRun(Replay *replay, Slice bytes);
bool replayIsInTransaction(const Replay *replay);
