/* Reading a deadline from a command, and giving it to a key. */
#pragma once

#include "net/client.h"

typedef enum DeadlineForm {
    DEADLINE_NONE,
    DEADLINE_IN_SECONDS,
    DEADLINE_IN_MILLISECONDS,
    DEADLINE_AT_SECOND,
    DEADLINE_AT_MILLISECOND,
} DeadlineForm;

#define DEADLINE_SYNTAX                                                                                      \
    "EX seconds:integer|PX milliseconds:integer|EXAT unix-time-seconds:unix-time|"                           \
    "PXAT unix-time-milliseconds:unix-time"

/* DEADLINE_NONE for any word but those four. */
DeadlineForm deadlineFormOf(Slice word);

/* Whether an option in this form may follow one in the `earlier` form, which it then overrides. */
bool deadlineFormMayFollow(DeadlineForm form, DeadlineForm earlier);

/* What NX, XX, GT and LT ask of the old deadline. */
typedef enum DeadlineCondition {
    IF_NO_DEADLINE = 1 << 0,
    IF_SOME_DEADLINE = 1 << 1,
    IF_LATER = 1 << 2,
    IF_SOONER = 1 << 3,
} DeadlineCondition;

/* 0 for any other word. */
unsigned deadlineConditionOf(Slice word);
/* The error for conditions that exclude each other, or NULL. */
const char *deadlineConditionsConflict(unsigned conditions);
/* No deadline counts as one that is infinitely far. */
bool deadlineConditionsHold(unsigned conditions, int64_t old, int64_t deadline);

/* Gives Unix milliseconds, or replies with the error. */
bool deadlineParse(Client *client, Slice text, DeadlineForm form, bool must_be_positive, int64_t *deadline);

/* Sets the deadline, or deletes the key if it has passed, and announces and propagates that. */
void deadlineApply(Client *client, Slice key, Object *object, int64_t deadline);

/* Removes the key's deadline likewise. Returns whether it had one. */
bool deadlineRemove(Client *client, Slice key, Object *object);

/* Propagates a string with its deadline, which may be NO_DEADLINE, as a classic SET. */
void propagateSet(Client *client, Slice key, Slice value, int64_t deadline);
