/* What the forked child of a rewrite does: it writes the base, then as much of the diff as arrives. */
#pragma once

#include "aof/rewrite/base.h"
#include "aof/rewrite/diff.h"

typedef struct AofChildTask {
    AofDraft draft;
    AofBaseOptions base;
    AofDiffPipes pipes;
} AofChildTask;

/* Takes an AofChildTask. On success its file is synced, and holds every byte that the parent sent. */
bool aofChildRun(void *task);
