/* Sits under the server's file calls (os/file_calls.h) and its sends, records them, and can fail one. Syncs
 * are only recorded: what they make durable is for the simulated disk to say.
 *
 * ECHO kill:now kills the server. A signal from outside could fall between a call and its record. */
#pragma once

#include "recording.h"

typedef enum FaultKind {
    FAULT_NO_SPACE,
    FAULT_IO_ERROR,
    FAULT_SHORT_WRITE, /* half is written, and the next write finds no space */
} FaultKind;

typedef struct RecorderOptions {
    uint64_t longest_sync_us; /* each sync takes a random real time up to this */
    uint64_t failing_call; /* counted from 1 over the whole recording; for a short write, only writes count */
    FaultKind fault;
} RecorderOptions;

/* Call in the data folder, before the server starts. A call of exit() is recorded as a clean shutdown. */
void recorderStart(Recording *recording, RecorderOptions options);
