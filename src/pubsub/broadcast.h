/* Tracking in BCAST mode: the changed keys under each prefix, gathered over a loop turn. */
#pragma once

#include "pubsub/tracker.h"

/* Does nothing if the tracker has the prefix already. */
void broadcastAddPrefix(Tracking *tracker, Slice prefix);
void broadcastRemovePrefixes(Tracking *tracker);

/* `author` is the client that made the change, or NULL. */
void broadcastNoteChange(Slice key, const Client *author);
void broadcastSendChanges(void);

/* The distinct prefixes of all trackers. */
size_t broadcastPrefixCount(void);
