/* The scripts that EVAL and SCRIPT LOAD have compiled. They stay until SCRIPT FLUSH. */
#pragma once

#include "script/run.h"

/* NULL if there is none. The SHA-1 may be in either letter case. */
const Script *scriptCacheFindSha(Slice sha);

/* Finds or compiles it. NULL, with the error reply in `error`, if it does not compile. */
const Script *scriptCacheAdd(Slice source, Buffer *error);

void scriptCacheFlush(void);

typedef struct ScriptCacheStats {
    size_t count;
    size_t source_bytes;
    size_t engine_bytes;
} ScriptCacheStats;

ScriptCacheStats scriptCacheStats(void);
