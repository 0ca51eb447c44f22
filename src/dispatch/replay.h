/* Runs commands from a file through the dispatcher, with a socketless client. Nothing expires, is evicted,
 * is refused or is propagated, and renames do not apply. */
#pragma once

#include "dispatch/command.h"

enum {
    REPLAY_DETAIL_SIZE = 128
};

typedef struct Replay Replay;

typedef enum ReplayStop {
    REPLAY_END,           /* all bytes were run */
    REPLAY_NOT_A_COMMAND, /* the next byte is not '*' */
    REPLAY_INCOMPLETE,    /* the next command is cut short */
    REPLAY_MALFORMED,     /* the next command is not valid RESP */
    REPLAY_REFUSED,       /* see replayAccepts */
} ReplayStop;

typedef struct ReplayResult {
    ReplayStop stop;
    size_t consumed;                 /* where the command that stopped the run begins */
    char detail[REPLAY_DETAIL_SIZE]; /* for the last two stops: what is wrong */
} ReplayResult;

Replay *replayCreate(void);

/* Drops an open transaction. */
void replayFree(Replay *replay);

/* The selected database and an open transaction carry over from one run to the next. */
ReplayResult replayRun(Replay *replay, Slice bytes);

/* How many commands, outside transactions, have answered with an error. */
uint64_t replayFailures(const Replay *replay);

/* Whether a replay runs this request, whose command, or NULL, has been looked up. If not, says why. */
bool replayAccepts(const Command *command, const Slice *argv, size_t argc,
                   char detail[static REPLAY_DETAIL_SIZE]);
