/* Popping from the first of several keys that exists, with or without waiting for one.
 * A woken command simply runs again, and every form is logged as its plain, single-key form. */
#pragma once

#include "net/client.h"

typedef struct {
    size_t end;     /* 0 or 1 */
    size_t count;   /* at least 1, and at most the collection's length */
    bool has_count; /* false for the forms that always take one element */
} Pop;

/* How a type takes part. The arrays describe its two ends. */
typedef struct {
    ObjectType type;
    const char *end_words[2];
    const char *plain_commands[2];
    size_t (*length)(const Object *object);
    /* Gives the whole reply, removes the elements and announces it. */
    void (*serve)(Client *client, Slice key, Object *object, Pop pop);
} Poppable;

/* "key... timeout" */
void blockingPop(Client *client, const Poppable *poppable, size_t end);
/* "numkeys key... END [COUNT count]" */
void multiPop(Client *client, const Poppable *poppable);
/* "timeout numkeys key... END [COUNT count]" */
void blockingMultiPop(Client *client, const Poppable *poppable);
