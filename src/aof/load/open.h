/* From a log that has been loaded to one that is appended to. */
#pragma once

#include "aof/load/load.h"

/* Logs why it failed. */
bool aofOpen(const AofLoadResult *loaded);

/* What the start cut from the log. */
uint64_t aofTornTailBytes(void);
