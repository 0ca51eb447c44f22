/* Keeps a full sync to about one copy of the data in memory. The old data waits in a nameless file while the
 * new is loaded, since any snapshot may turn out unsound at its last byte. */
#pragma once

#include <stdbool.h>

/* Zeroed, it is in memory. */
typedef struct OldData {
    bool is_in_file;
    int fd;
} OldData;

/* Empties the databases, unless they hold too little to matter. Call it while loading. After a failure errno
 * is set, and the data is still in memory. */
bool oldDataMoveOut(OldData *old);

/* One of these must follow. */
void oldDataBringBack(OldData *old);
void oldDataDiscard(OldData *old);
