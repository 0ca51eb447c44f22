/* Keeps the log from filling the page cache, which counts against a container's memory and makes each write
 * take fresh pages. A thread has each few megabytes written out, and drops those before them. */
#pragma once

#include <stdbool.h>

/* After each write. */
void aofWriteBehind(void);

/* While this is on nothing is dropped, because a rewrite may read it back on the loop. */
void aofKeepCached(bool keeps);
