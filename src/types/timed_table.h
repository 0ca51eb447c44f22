/* ENCODING_TIMED_TABLE: a large hash with deadlines. Private to src/types; see types/timed_hash.h.
 *
 * A field without a deadline has the usual entry (types/member_entry.h), so a hash gains its first deadline
 * and loses its last without touching the other fields. */
#pragma once

#include "hashtable/hashtable.h"
#include "types/deadline_tree.h"
#include "types/timed_hash.h"

typedef struct TimedTable {
    Hashtable entries; /* first, so that what reads only names and counts can take this for a plain table */
    DeadlineTree tree; /* with a group for each bucket */
    size_t deadline_count;
} TimedTable;

/* Each uses up its argument. The second takes a table without deadlines. */
TimedTable *timedTableFromPlain(Hashtable *plain);
Hashtable *timedTableToPlain(TimedTable *table);

bool timedTableSet(TimedTable *table, Slice name, Slice value, int64_t deadline);
void timedTableSetDeadline(TimedTable *table, Slice name, int64_t deadline);
bool timedTableRemove(TimedTable *table, Slice name);
bool timedTableNextDue(TimedTable *table, int64_t horizon, Slice *name);
bool timedTableHasDeadlineWithin(const TimedTable *table, int64_t from, int64_t horizon);
