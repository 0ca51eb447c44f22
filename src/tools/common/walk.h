/* Goes through a log command by command, with the server's reader and its test of each command.
 *
 *     Walk walk = walkBegin(&file);
 *     while (walkNext(&walk)) { ... }
 *     return walkReportFault(&walk, stdout);
 */
#pragma once

#include <stdio.h>

#include "aof/format/salvage.h"
#include "dispatch/replay.h"
#include "resp/request.h"
#include "tools/common/log_file.h"

/* A place where the log can be cut: between batches, and outside any transaction. */
typedef struct CutPoint {
    size_t offset;
    uint64_t commands_before;
    int64_t time_before; /* of the last of those, or 0 */
    bool splits_base;    /* what precedes it is only a part of the data that a rewrite wrote */
} CutPoint;

typedef struct Walk {
    LogFile *file;
    AofReader reader; /* its `time` is the present command's */
    AofItem item;
    Slice unread; /* of the item's commands */
    bool is_in_transaction;
    bool is_in_base;
    Replay *trial;             /* or NULL */
    ReplayFault misunderstood; /* what the trial has found, perhaps ahead of `offset` */

    /* The present command, or the place where the walk ended. */
    RespArguments arguments;
    size_t offset;
    size_t end;
    int64_t db;
    CutPoint cut; /* the last one at or before `offset` */

    uint64_t commands;
    uint64_t batches;
    uint64_t unverified_commands;
    int64_t first_time;
    int64_t last_time;
    char refusal[REPLAY_DETAIL_SIZE]; /* not empty if the server refuses the command at `offset` */
} Walk;

Walk walkBegin(LogFile *file);

/* False at the end of the file, or at its first fault. */
bool walkNext(Walk *walk);

/* Also runs the commands outside batches, in memory, since only that shows an option or payload which the
 * server would not understand. */
void walkToEnd(Walk *walk);

/* For a walk that has ended at a fault in the file: passes over that, and says on `out` what is missing
 * there. `out` may be NULL. */
bool walkResume(Walk *walk, FILE *out);
void reportLoss(FILE *out, const char *path, const AofLoss *loss);

/* For a walk that has ended at a whole command which the server refuses: makes that the present command,
 * though without its arguments, so that the walk can go on. */
bool walkPassRefused(Walk *walk);

/* For a walk that has ended: what the server makes of the file, and the same with a line about its fault. */
ExitStatus walkStatus(const Walk *walk);
ExitStatus walkReportFault(const Walk *walk, FILE *out);

/* Takes the command at the start of `bytes` apart, and returns its length. If the server would refuse it,
 * returns 0 and says why. */
size_t readLoggedCommand(Slice bytes, RespArguments *arguments, char refusal[static REPLAY_DETAIL_SIZE]);
