/* The parent's side of a rewrite: the fork, and what follows from how it ends. */
#pragma once

#include "aof/rewrite/schedule.h"
#include "aof/state.h"

/* Forks now. No child may be living and no rewrite running, and the caller must not be inside a transaction
 * or script, part of whose effects the child would see and then get again. False means that the rewrite
 * failed. */
bool rewriteAppendOnlyFileBackground(void);

/* Starts a scheduled or automatic rewrite if one is due. Call it between commands, at each turn. */
void aofRewriteIfDue(void);

/* --- For the rest of src/aof --- */

/* Ends a running or scheduled rewrite. One that is already renaming is waited for, and may turn the log on or
 * find it at fault. No sync runs afterwards. */
void aofRewriteCancel(void);
/* The same, but counts as a failure, to be retried. */
void aofRewriteAbort(const char *doing, int error);

/* Stops trusting the live file, and has a rewrite restore the log. `error` is as for aofNoteFault. */
void aofRestore(AofFault fault, int error);
