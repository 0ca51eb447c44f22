/* Keeps the log aside, as NAME.diverged-N, when a full sync is to replace writes that the primary may lack.
 */
#pragma once

#include "os/file.h"
#include "repl/place/place.h"

/* Zeroed, none is kept. */
typedef struct DivergedLog {
    char path[FILE_PATH_SIZE];
} DivergedLog;

/* Before the data is replaced by that of `theirs`. False, with errno set, if the log should be kept and
 * cannot. */
bool divergedKeepIfNeeded(DivergedLog *kept, const Place *theirs);

/* After the sync. If it has replaced the data, this says where the log is and prunes older ones. */
void divergedSettle(DivergedLog *kept, bool is_replaced);
