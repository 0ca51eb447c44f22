/* The claim on the log's name. It is held while the log is on, and for a rewrite while it is off. */
#pragma once

#include <stdbool.h>

/* Takes the lock unless we have it. Returns false, and logs why, if another process does. */
bool aofLock(void);
/* The same in two steps, for another folder. aofClaim gives -1 on a file system without locks. */
bool aofClaim(int *lock);
void aofAdoptLock(int lock);
void aofUnlockIfOff(void);

/* Removes the temporary files of dead servers. Taking the lock does that too. */
void aofRemoveLeftovers(void);
