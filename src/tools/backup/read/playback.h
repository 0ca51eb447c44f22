/* Runs logs through the server's dispatcher, into the data in memory. Nothing expires meanwhile. */
#pragma once

#include "dispatch/replay.h"
#include "tools/backup/read/position.h"

/* What is wanted of one log. */
typedef struct Leg {
    size_t enter;
    size_t leave;
    int64_t until;   /* the last second */
    Extent *skipped; /* in the order of the log */
    size_t skipped_count;
    bool salvages;
    bool names_databases; /* each batch does */
} Leg;

#define WHOLE_LOG ((Leg){.leave = SIZE_MAX, .until = NOT_GIVEN})

/* Zeroed, it has run nothing. */
typedef struct Playback {
    Replay *replay;
    int64_t time; /* of the last thing that was read */
    size_t skipped_count;
    size_t loss_count;
    uint64_t failures; /* the commands that answered with an error; set by playbackEnd */
    ReplayFault first_failure;
} Playback;

/* Returns false, having said why, at a fault that it may not pass. A torn tail is none. */
bool playbackRun(Playback *playback, LogFile *log, const Leg *leg);
void playbackEnd(Playback *playback);
