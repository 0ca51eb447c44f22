#include "types/timed_table.h"

#include "os/assert.h"
#include "types/member_entry.h"

/* --- Entries ---
 *
 * A deadline is a stamp between the name and the value. It begins as a long value does, and goes on with six
 * bytes whose highest bit is set, which in a length it never is. */

enum {
    STAMP_BYTES = 7
};

#define STAMP_FLAG (INT64_C(1) << 47)
_Static_assert(FIELD_DEADLINE_MAX < STAMP_FLAG, "a deadline fits in a stamp");

static char *afterName(const void *entry) {
    Slice name = entryName(entry);
    return (char *)name.data + name.length;
}

int64_t timedEntryDeadline(const void *entry) {
    const char *stamp = afterName(entry);
    int64_t word = 0;
    if ((uint8_t)stamp[0] == ENTRY_LONG_TEXT) {
        memcpy(&word, stamp + 1, STAMP_BYTES - 1);
    }
    return word & STAMP_FLAG ? word ^ STAMP_FLAG : NO_DEADLINE;
}

static size_t stampBytes(int64_t deadline) {
    return deadline != NO_DEADLINE ? STAMP_BYTES : 0;
}

Slice timedEntryValue(const void *entry) {
    return entryReadText(afterName(entry) + stampBytes(timedEntryDeadline(entry)));
}

/* Returns the end of what it wrote. */
static char *writeStamp(char *out, int64_t deadline) {
    if (deadline != NO_DEADLINE) {
        int64_t word = deadline | STAMP_FLAG;
        out[0] = (char)ENTRY_LONG_TEXT;
        memcpy(out + 1, &word, STAMP_BYTES - 1);
    }
    return out + stampBytes(deadline);
}

static void *createEntry(Slice name, Slice value, int64_t deadline) {
    char *entry = memAlloc(entryTextBytes(name) + stampBytes(deadline) + entryTextBytes(value));
    entryWriteText(writeStamp(entryWriteText(entry, name), deadline), value);
    return entry;
}

/* --- Groups --- */

/* The earliest deadline from some time on, and its entry. */
typedef struct Earliest {
    int64_t from;
    int64_t deadline;
    const void *entry;
} Earliest;

static void noteIfEarlier(void *entry, void *context) {
    Earliest *earliest = context;
    int64_t deadline = timedEntryDeadline(entry);
    if (deadline >= earliest->from && deadline < earliest->deadline) {
        earliest->deadline = deadline;
        earliest->entry = entry;
    }
}

/* A group's number is a scan cursor for its bucket. While the table shrinks, the step also visits other
 * groups, which can only make a bound too early. */
static Earliest earliestInGroup(const TimedTable *table, size_t group, int64_t from) {
    ASSERT(table->tree.groups == hashtableBucketCount(&table->entries));
    Earliest earliest = {from, DEADLINE_NEVER, NULL};
    hashtableScan(&table->entries, group, noteIfEarlier, &earliest);
    return earliest;
}

/* After any change to the entry with this hash. */
static void noteChange(TimedTable *table, uint64_t hash, int64_t before, int64_t after) {
    deadlineTreeResize(&table->tree, hashtableBucketCount(&table->entries));
    if (before == after) {
        return;
    }
    table->deadline_count += after != NO_DEADLINE;
    table->deadline_count -= before != NO_DEADLINE;
    size_t group = deadlineTreeGroupOf(&table->tree, hash);
    if (before != NO_DEADLINE) {
        deadlineTreeSetBound(&table->tree, group, earliestInGroup(table, group, 0).deadline);
    } else if (after < deadlineTreeBound(&table->tree, group)) {
        deadlineTreeSetBound(&table->tree, group, after);
    }
}

/* --- The table --- */

TimedTable *timedTableFromPlain(Hashtable *plain) {
    TimedTable *table = memRealloc(plain, sizeof *table);
    table->tree = deadlineTreeCreate(hashtableBucketCount(&table->entries));
    table->deadline_count = 0;
    return table;
}

Hashtable *timedTableToPlain(TimedTable *table) {
    ASSERT(table->deadline_count == 0);
    deadlineTreeFree(&table->tree);
    return memRealloc(table, sizeof(Hashtable));
}

bool timedTableSet(TimedTable *table, Slice name, Slice value, int64_t deadline) {
    uint64_t hash = hashBytes(name);
    HashtableSlot slot;
    void *old = hashtableLocate(&table->entries, name, hash, &slot);
    bool is_new = old == NULL;
    int64_t before = is_new ? NO_DEADLINE : timedEntryDeadline(old);
    if (is_new) {
        hashtableInsert(&table->entries, hash, createEntry(name, value, deadline));
    } else {
        hashtableReplaceAt(&slot, createEntry(name, value, deadline));
        memFree(old);
    }
    noteChange(table, hash, before, deadline);
    return is_new;
}

void timedTableSetDeadline(TimedTable *table, Slice name, int64_t deadline) {
    HashtableSlot slot;
    void *entry = hashtableLocate(&table->entries, name, hashBytes(name), &slot);
    int64_t before = timedEntryDeadline(entry);
    if (stampBytes(before) == stampBytes(deadline)) {
        writeStamp(afterName(entry), deadline);
    } else {
        hashtableReplaceAt(&slot, createEntry(name, timedEntryValue(entry), deadline));
        memFree(entry);
    }
    noteChange(table, slot.hash, before, deadline);
}

bool timedTableRemove(TimedTable *table, Slice name) {
    HashtableSlot slot;
    void *entry = hashtableLocate(&table->entries, name, hashBytes(name), &slot);
    if (entry == NULL) {
        return false;
    }
    hashtableRemoveAt(&table->entries, &slot);
    noteChange(table, slot.hash, timedEntryDeadline(entry), NO_DEADLINE);
    memFree(entry);
    return true;
}

bool timedTableNextDue(TimedTable *table, int64_t horizon, Slice *name) {
    size_t group = deadlineTreeEarliestGroup(&table->tree);
    Earliest earliest = earliestInGroup(table, group, 0);
    if (earliest.deadline >= horizon) {
        deadlineTreeSetBound(&table->tree, group, earliest.deadline);
        return false;
    }
    *name = entryName(earliest.entry);
    return true;
}

typedef struct Window {
    const TimedTable *table;
    int64_t from;
    int64_t horizon;
} Window;

static bool groupReachesInto(size_t group, const void *context) {
    const Window *window = context;
    return earliestInGroup(window->table, group, window->from).deadline < window->horizon;
}

bool timedTableHasDeadlineWithin(const TimedTable *table, int64_t from, int64_t horizon) {
    return deadlineTreeAnyBefore(&table->tree, horizon, groupReachesInto, &(Window){table, from, horizon});
}
