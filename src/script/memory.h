/* The interpreters' memory. It is counted apart, so that a script's garbage never evicts keys. */
#pragma once

#include <stddef.h>

void *scriptAllocate(size_t size);
void *scriptResize(void *block, size_t size);
void scriptRelease(void *block);

/* The part of memUsed that these hold. */
size_t scriptMemoryUsed(void);
/* The rest of it. */
size_t scriptOtherMemory(void);
