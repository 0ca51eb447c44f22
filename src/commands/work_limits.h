/* Limits on requests that would multiply a little data into any amount of work. Each check returns whether
 * the request may go on; if not, it has replied. */
#pragma once

#include "net/client.h"

/* Random picks with repeats from `members`, which have `bytes` in all. No more picks than members are always
 * allowed. */
bool checkRepeatedPicks(Client *client, uint64_t picks, size_t members, size_t bytes);

/* For a command that reads the whole of a value each time that its key is named. */
bool checkRepeatedKeys(Client *client, const Slice *keys, size_t count);

/* For a pattern that is tried on every key or member. */
bool checkPattern(Client *client, Slice pattern);

/* For SORT, which looks up each of its GET patterns for each element. */
bool checkLookups(Client *client, size_t elements, size_t lookups_each);

/* For copies, of `bytes` so far, of values that the same request may copy again and again. */
bool checkCopies(Client *client, size_t bytes);
