/* The states that the data of a recorded server goes through. A version is named by the step at which it was
 * recorded. All this is worked out from the data itself, and owes nothing to the gate. */
#pragma once

#include "recording.h"
#include "store/db.h"

/* Of all keys, values and deadlines. */
uint64_t dataFingerprint(void);

/* Records the data that the server has started on. */
void versionsStart(Recording *recording);

/* Records a version if the data has changed, and returns whether a command has made one. */
bool versionsNoteChange(void);

/* That passes over a full sync while it loads, so its data must be noted before a file with it gets a name.
 */
void versionsNoteBeforeRename(void);

uint64_t versionNewest(void);

/* The version in which the key last appeared, changed or went. */
uint64_t versionOfKey(const Db *db, Slice key);
