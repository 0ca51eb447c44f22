/* The calls that are to fail. Faults come in the order in which they were planned, and each counts calls from
 * the one before it, so a second can hit the recovery from the first. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum Call {
    CALL_OPEN,
    CALL_WRITE,
    CALL_TRUNCATE,
    CALL_SYNC,
    CALL_FOLDER_SYNC,
    CALL_RENAME,
    CALL_LINK,
    CALL_UNLINK,
    CALL_READ,
    CALL_FORK,
    CALL_THREAD,
    CALL_ANY,
} Call;

typedef enum FaultKind {
    FAULT_NONE,
    FAULT_ERROR,       /* EIO, or EAGAIN from a fork or a thread's start */
    FAULT_NO_SPACE,    /* only in calls that change the disk */
    FAULT_SHORT_WRITE, /* half is written, and the next write finds no space */
    FAULT_KILL,        /* the process is killed before the call */
    FAULT_KIND_COUNT,
} FaultKind;

typedef struct Fault {
    FaultKind kind;
    Call call;
    uint64_t calls_left;
} Fault;

/* Zeroed, it is empty. It lies in the recording, whose lock guards it. */
typedef struct FaultPlan {
    Fault faults[16];
    size_t count;
    size_t next;
} FaultPlan;

void faultPlanAdd(FaultPlan *plan, Fault fault);

/* Adds each "KIND CALL N" in `text`: "no-space write 3 error any 1". */
void faultPlanAddText(FaultPlan *plan, const char *text);

/* Counts a call, and returns what happens to it. */
FaultKind faultPlanMeet(FaultPlan *plan, Call call);

const char *callName(Call call);
const char *faultName(FaultKind kind);
