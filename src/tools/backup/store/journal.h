/* Appends to a chain's log. A write or a sync that fails ends the program, and leaves at most a torn tail. */
#pragma once

#include "aof/format/draft.h"
#include "aof/format/lines.h"
#include "tools/backup/store/folder.h"
#include "tools/backup/store/notes.h"

typedef struct Journal {
    bool is_open;
    uint64_t chain;
    int64_t started; /* the time of the chain's snapshot */
    Path path;
    AofDraft file;
    AofFormat format;
    uint64_t synced_sequence;
    int64_t time;      /* of the last time line; it never goes back */
    StreamPoint point; /* after the last batch */
} Journal;

/* Writes the log of a draft whose snapshot is synced, and makes the draft a chain of the folder. */
void journalBegin(Journal *journal, const char *folder, const char *draft, SnapshotSeal seal,
                  StreamPoint point, int64_t time);

/* Takes up the log that the caller has described in `journal`, and cuts off what follows `file.size`. */
void journalResume(Journal *journal);

/* The commands are whole transactions, and begin in the database `db`. */
void journalAppend(Journal *journal, int64_t db, Slice commands, StreamPoint point, int64_t time);
void journalSync(Journal *journal);

/* Ends on a batch that vouches for all before it, so that damage there cannot pass for a torn tail. */
void journalClose(Journal *journal);
