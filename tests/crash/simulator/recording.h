/* A recording: what a server did to its data, its folder and its clients, in the order in which it
 * happened.
 *
 * It is a shared mapping, so that threads, forked children and a restarted server all add to the same one. */
#pragma once

#include <pthread.h>
#include <stdint.h>

#include "base/buffer.h"
#include "faults.h"

typedef enum EventKind {
    EVENT_FOUND, /* `name` held `bytes` before the server first started */
    EVENT_CREATE,
    EVENT_WRITE,
    EVENT_TRUNCATE,
    EVENT_SYNC,
    EVENT_FAILED_SYNC,
    EVENT_FOLDER_SYNC,
    EVENT_RENAME,
    EVENT_LINK,
    EVENT_UNLINK,
    EVENT_START,        /* the server is ready, with data whose fingerprint is `value` */
    EVENT_VERSION,      /* the data has changed, to that */
    EVENT_ACKNOWLEDGED, /* `bytes` told its writer of the version that was recorded at step `value` */
    EVENT_RELIED_ON,    /* or told a writer who changed nothing */
    EVENT_SHOWN,        /* or told anybody else */
    EVENT_PLACE, /* data with the fingerprint `value` is at `offset` of the replication ID `name`, after
                    `bytes` */
    EVENT_WORDS, /* of the scenario: see promise.h */
    EVENT_SHUTDOWN,
    EVENT_FAULT, /* `name` says which */
} EventKind;

enum {
    EVENT_NAME_SIZE = 96
};

typedef struct Event {
    EventKind kind;
    uint64_t step;       /* its place in the recording, from 0 */
    uint64_t began_step; /* a sync is recorded when it ends, and covers the steps before this one; a version
                            may have come about since */
    uint64_t inode;
    uint64_t offset; /* of a write, or the length that a truncation leaves */
    uint64_t value;
    uint64_t told_offset; /* of a place: how much of the stream other servers may have heard of */
    int64_t virtual_ns;
    int64_t modified_ns; /* the file's time of change */
    char name[EVENT_NAME_SIZE];
    char new_name[EVENT_NAME_SIZE];
    size_t length; /* of the bytes that follow */
} Event;

typedef struct Recording {
    pthread_mutex_t lock;
    _Atomic int64_t virtual_ns;
    _Atomic uint64_t steps;
    FaultPlan faults;
    bool has_started;
    size_t length;
    _Alignas(Event) char events[];
} Recording;

/* Creates the file if it is missing. With NULL, the recording is shared only with forked children. */
Recording *recordingOpen(const char *path);
void recordingClose(Recording *recording);

/* A call and its event happen under the lock. It survives a holder that is killed. Both keep errno. */
void recordingLock(Recording *recording);
void recordingUnlock(Recording *recording);

/* Fills in the step, the virtual time and the length. */
void recordingAppend(Recording *recording, Event event, Slice bytes);

/* The same, for a caller without the lock. Returns the step. */
uint64_t recordingAdd(Recording *recording, Event event, Slice bytes);

/* The event after `previous`, the first after NULL, and NULL after the last. */
const Event *recordingNext(const Recording *recording, const Event *previous);

Slice eventBytes(const Event *event);
void eventDescribe(const Event *event, Buffer *out);

static inline void raiseTo(uint64_t *step, uint64_t least) {
    *step = least > *step ? least : *step;
}

/* For reading the scenario's words. */
bool takePrefix(Slice *text, Slice prefix);
