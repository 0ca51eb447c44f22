/* Opening a chain's files. Whatever fails has said why. */
#pragma once

#include "tools/backup/read/source.h"
#include "tools/backup/store/notes.h"
#include "tools/common/log_file.h"

static inline bool chainIsOfBackup(const Chain *chain) {
    return chain->snapshot != NULL && chain->log != NULL;
}

/* Leaves the preamble, if there is one, unread. A chain without a log gives an empty one. */
bool chainOpenLog(const Chain *chain, LogFile *log);

/* Also replaces the data in memory by what the log's commands start from. */
bool chainLoadBase(const Chain *chain, LogFile *log);

/* The time of its base, or 0 if it has no times. It is quick. */
int64_t chainStartTime(const Chain *chain);

/* What the first batch of a backup's log says of its snapshot. It is quick. */
bool chainReadSeal(const Chain *chain, SnapshotSeal *seal);

/* Whether a backup's snapshot is the one that its log was begun for. It takes no memory for the data. */
bool chainSnapshotMatches(const Chain *chain, SnapshotSeal seal);

/* The fields at the head of a snapshot. Any that cannot be read are missing. */
RdbLoadResult snapshotPeek(int fd);
