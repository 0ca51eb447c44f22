/* The forked child that saves a snapshot or rewrites the log. There is at most one at a time.
 *
 * The child dies with its parent and has default signal handling. It keeps the standard streams and the
 * descriptors that its job names; every other one (listeners, clients, the folder lock) is closed before the
 * job runs. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

typedef enum ChildKind {
    CHILD_NONE,
    CHILD_SNAPSHOT,
    CHILD_REWRITE,
} ChildKind;

typedef enum ChildOutcome {
    CHILD_SUCCEEDED,
    CHILD_FAILED,    /* its job returned false */
    CHILD_SIGNALLED, /* it crashed, or somebody else killed it */
    CHILD_CANCELLED, /* childCancel, or SIGUSR1 from anybody */
} ChildOutcome;

typedef struct ChildResult {
    ChildOutcome outcome;
    int error;  /* CHILD_FAILED: errno as the job left it */
    int signal; /* CHILD_SIGNALLED, and CHILD_CANCELLED unless by childCancel */
    uint64_t cow_bytes;
} ChildResult;

typedef struct ChildJob {
    ChildKind kind;
    const char *process_name;   /* at most 15 bytes are shown */
    bool (*run)(void *context); /* in the child */
    void (*ended)(const ChildResult *result,
                  void *context); /* in the parent, once; may start another child */
    void *context;
    const int *keep; /* descriptors that the child needs; read only during childStart */
    size_t keep_count;
    uint64_t keys_total; /* for the progress report */
} ChildJob;

/* Fails with EBUSY while a child lives, or with fork's errno; `ended` is then not called. */
bool childStart(const ChildJob *job);

ChildKind childKind(void);
bool childIsActive(void);
pid_t childPid(void);

/* Kills the child, waits for it, and calls its `ended`. Does nothing if there is none. */
void childCancel(void);

/* Reaps the child if it has ended, and then calls its `ended`. Also reaps processes that we did not start. */
void childPoll(void);

/* Becomes readable when the child ends, so that the loop can call childPoll at once. Valid from the
 * listeners' `started` until their `ended` has returned. */
int childExitDescriptor(void);

/* In the child: says how far it has got, and now and then measures copy-on-write. Call it about every
 * thousand keys. In the server's own process it does nothing. */
void childReportProgress(uint64_t keys_done);

typedef struct ChildStats {
    uint64_t total_forks;
    uint64_t latest_fork_us;
    /* Of the living child, or else 0. */
    uint64_t keys_done;
    uint64_t keys_total;
    uint64_t cow_bytes;
    uint64_t cow_peak_bytes;
    uint64_t cow_age_seconds;
} ChildStats;

ChildStats childStats(void);
void childResetStats(void);

/* Any member may be NULL. `ended` runs before the job's own. */
typedef struct ChildListener {
    void (*started)(ChildKind kind);
    void (*ended)(ChildKind kind);
    void (*inside_child)(ChildKind kind); /* in the child, before its job */
} ChildListener;

void childAddListener(ChildListener listener);
