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

/* Gives Unix milliseconds, or replies with the error. */
bool deadlineParse(Client *client, Slice text, DeadlineForm form, bool must_be_positive, int64_t *deadline);

/* Sets the deadline, or deletes the key if it has passed, and announces and propagates that. */
void deadlineApply(Client *client, Slice key, Object *object, int64_t deadline);

/* Removes the key's deadline likewise. Returns whether it had one. */
bool deadlineRemove(Client *client, Slice key, Object *object);
