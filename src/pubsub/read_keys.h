/* Tracking in the default mode: which clients have read each key since it last changed. As in Redis, a key
 * is the same key in every database. */
#pragma once

#include "net/client.h"

void readKeysInit(void);

void readKeysRemember(Slice key, const Client *reader);

/* Tells the key's readers, and forgets them. `author` is the client that made the change, or NULL. */
void readKeysInvalidate(Slice key, const Client *author);

/* Invalidates up to `effort` keys, picked at random, while there are more than tracking-table-max-keys. */
void readKeysShrink(size_t effort);

/* Forgets every key, and tells nobody. */
void readKeysClear(void);

size_t readKeysCount(void);
/* The number of pairs of a key and a reader. */
size_t readKeysReaderCount(void);
