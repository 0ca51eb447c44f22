/* The limit on random picks with repeats (SRANDMEMBER, HRANDFIELD, ZRANDMEMBER), which are the only way for
 * a few bytes of request and data to ask for a reply of any size. */
#pragma once

#include "net/client.h"

/* Whether `picks` from `members`, which have `bytes` in all, may be served. If not, it has replied.
 * No more picks than members are always allowed. */
bool checkRepeatedPicks(Client *client, uint64_t picks, size_t members, size_t bytes);
