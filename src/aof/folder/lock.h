/* The claim on the log's name. It is held while the log is on, and for a rewrite while it is off. */
#pragma once

#include <stdbool.h>

/* Takes the lock unless we have it. Returns false, and logs why, if another process does. */
bool aofLock(void);
/* The same in the present folder, giving up the lock in the folder that was left. */
bool aofLockAnew(void);
void aofUnlockIfOff(void);

/* Removes the temporary files of dead servers. Taking the lock does that too. */
void aofRemoveLeftovers(void);
