/* The scripts that EVAL and SCRIPT LOAD have compiled. A pinned one stays until SCRIPT FLUSH. The others
 * share eval-cache-max-memory, and a new one pushes out those that were used least recently. */
#pragma once

#include "script/run.h"

/* NULL if there is none. The SHA-1 may be in either letter case. */
const Script *scriptCacheFindSha(Slice sha);

/* Finds or compiles it. NULL, with the error reply in `error`, if it does not compile. */
const Script *scriptCacheAdd(Slice source, bool pins, Buffer *error);

Slice scriptCacheSource(const Script *script);

void scriptCacheFlush(void);

extern uint64_t evicted_script_count;

typedef struct ScriptCacheStats {
    size_t count;
    size_t source_bytes;
    size_t engine_bytes;
} ScriptCacheStats;

ScriptCacheStats scriptCacheStats(void);
