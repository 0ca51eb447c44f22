/* The arguments of the hash commands that list their fields after the word FIELDS and a count.
 * Each function that returns false has replied with the error. */
#pragma once

#include "commands/deadline.h"
#include "store/fields.h"

typedef enum Presence {
    PRESENCE_ANY,
    PRESENCE_NONE,
    PRESENCE_ALL,
} Presence;

typedef enum DeadlineChange {
    DEADLINE_UNSAID,
    DEADLINE_GIVEN,
    DEADLINE_KEPT,
    DEADLINE_REMOVED,
} DeadlineChange;

typedef struct FieldRequest {
    FieldNames names; /* in HSETEX each is followed by its value */
    DeadlineChange change;
    DeadlineForm form;
    int64_t deadline;    /* if given */
    unsigned conditions; /* DeadlineCondition */
    Presence fields_present;
    Presence key_present;
} FieldRequest;

/* The list and nothing else. */
bool parseFieldList(Client *client, FieldRequest *request);

/* Options may come before or after the list. */
bool parseHexpire(Client *client, DeadlineForm form, FieldRequest *request);
bool parseHgetex(Client *client, FieldRequest *request);
bool parseHsetex(Client *client, FieldRequest *request);
