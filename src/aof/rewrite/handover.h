/* The end of a rewrite: the child's file catches up with the live one and takes its name, while the loop goes
 * on serving.
 *
 *   1. Copying.    A thread copies the rest of the diff from the live file, in rounds, until little is left.
 *   2. Following.  The loop copies that, and from then on writes each batch to both files.
 *   3. Installing. In place of the next sync, the sync thread syncs the new file, renames it and syncs the
 *                  folder.
 *
 * No sync of the old file begins after step 3 has, so whatever was durable there is durable in the new file
 * before the rename. The synced mark moves again only after the folder's sync. */
#pragma once

#include "aof/folder/install.h"
#include "aof/format/draft.h"

typedef struct AofHandover {
    AofInstall *install;
    AofDraft draft;
    uint64_t stream_end; /* the position up to which the draft holds the stream */
    /* With 0 or an errno. If install->renamed, the draft is the live file now, or else still the caller's. */
    void (*ended)(int error);
} AofHandover;

void aofHandoverBegin(AofHandover handover);

typedef enum AofHandoverStep {
    AOF_HANDOVER_NONE,
    AOF_HANDOVER_COPYING,
    AOF_HANDOVER_FOLLOWING,
    AOF_HANDOVER_INSTALLING,
} AofHandoverStep;

AofHandoverStep aofHandoverStep(void);

/* Stops steps 1 and 2, without calling `ended`. Step 3 cannot be stopped: settle it first. */
void aofHandoverCancel(void);
