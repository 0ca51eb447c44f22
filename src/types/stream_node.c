#include "types/stream_node.h"

#include <string.h>

#include "alloc/alloc.h"

enum {
    FLAG_DELETED = 1,
    FLAG_SHARES_FIELDS = 2,
    ITEMS_BEFORE_BODY = 3,
    FEW_ITEMS = 64,
};

static uint64_t readNumber(const Listpack *pack, ListpackPos *pos) {
    return (uint64_t)listpackRead(pack, pos).integer;
}

static ListpackValue number(uint64_t value) {
    return listpackInteger((int64_t)value);
}

static ListpackPos skipItems(const Listpack *pack, ListpackPos pos, size_t count) {
    for (size_t i = 0; i < count; i++) {
        pos = listpackNext(pack, pos);
    }
    return pos;
}

StreamNode streamNodeOpen(const Listpack *pack, StreamId base_id) {
    StreamNode node = {.pack = pack, .base_id = base_id};
    ListpackPos pos = listpackFirst(pack);
    node.live_count = readNumber(pack, &pos);
    node.deleted_count = readNumber(pack, &pos);
    node.shared_count = readNumber(pack, &pos);
    node.shared_fields = pos;
    return node;
}

static NodeEntry entryAt(const StreamNode *node, ListpackPos pos) {
    NodeEntry entry = {.start = pos};
    uint64_t flags = readNumber(node->pack, &pos);
    entry.deleted = (flags & FLAG_DELETED) != 0;
    entry.shares_fields = (flags & FLAG_SHARES_FIELDS) != 0;
    entry.id.ms = node->base_id.ms + readNumber(node->pack, &pos);
    entry.id.seq = node->base_id.seq + readNumber(node->pack, &pos);
    entry.pair_count = entry.shares_fields ? node->shared_count : readNumber(node->pack, &pos);
    entry.pairs = pos;
    entry.next = skipItems(node->pack, pos, (entry.pair_count * (entry.shares_fields ? 1 : 2)) + 1);
    return entry;
}

/* Reads the entry whose item count is at `pos`. False if that is the zero that ends the head. */
static bool entryEndingAt(const StreamNode *node, ListpackPos pos, NodeEntry *entry) {
    int64_t item_count = listpackGet(node->pack, pos).integer;
    if (item_count == 0) {
        return false;
    }
    for (int64_t i = 0; i < item_count; i++) {
        pos = listpackPrev(node->pack, pos);
    }
    *entry = entryAt(node, pos);
    return true;
}

NodeEntry streamNodeFirst(const StreamNode *node) {
    return entryAt(node, skipItems(node->pack, node->shared_fields, node->shared_count + 1));
}

NodeEntry streamNodeLast(const StreamNode *node) {
    NodeEntry entry = {0};
    entryEndingAt(node, listpackLast(node->pack), &entry);
    return entry;
}

bool streamNodeNext(const StreamNode *node, NodeEntry *entry) {
    if (entry->next == LISTPACK_END) {
        return false;
    }
    *entry = entryAt(node, entry->next);
    return true;
}

bool streamNodePrevious(const StreamNode *node, NodeEntry *entry) {
    return entryEndingAt(node, listpackPrev(node->pack, entry->start), entry);
}

/* Gathers items so that an entry costs one reallocation, not one for each item. */
typedef struct {
    Listpack *pack;
    ListpackValue *items;
    size_t count;
    ListpackValue few_items[FEW_ITEMS];
} Appender;

static void appenderStart(Appender *appender, Listpack *pack, size_t most_items) {
    appender->pack = pack;
    appender->count = 0;
    appender->items =
        most_items <= FEW_ITEMS ? appender->few_items : memAlloc(most_items * sizeof(ListpackValue));
}

static void appenderAdd(Appender *appender, ListpackValue item) {
    appender->items[appender->count++] = item;
}

static Listpack *appenderFinish(Appender *appender) {
    Listpack *pack = listpackSplice(appender->pack, LISTPACK_END, 0, appender->items, appender->count);
    if (appender->items != appender->few_items) {
        memFree(appender->items);
    }
    return pack;
}

static Listpack *storeCounts(Listpack *pack, uint64_t live_count, uint64_t deleted_count) {
    ListpackValue counts[] = {number(live_count), number(deleted_count)};
    return listpackSplice(pack, listpackFirst(pack), 2, counts, 2);
}

Listpack *streamNodeCreate(StreamId id, const Slice *pairs, size_t pair_count) {
    Appender head;
    appenderStart(&head, listpackNew(), pair_count + 4);
    appenderAdd(&head, number(0));
    appenderAdd(&head, number(0));
    appenderAdd(&head, number(pair_count));
    for (size_t i = 0; i < pair_count; i++) {
        appenderAdd(&head, listpackText(pairs[2 * i]));
    }
    appenderAdd(&head, number(0));
    return streamNodeAppend(appenderFinish(&head), id, id, pairs, pair_count);
}

static bool hasSharedFields(const StreamNode *node, const Slice *pairs, size_t pair_count) {
    if (pair_count != node->shared_count) {
        return false;
    }
    ListpackPos pos = node->shared_fields;
    for (size_t i = 0; i < pair_count; i++) {
        ListpackDigits digits;
        if (!sliceEquals(listpackValueText(listpackRead(node->pack, &pos), &digits), pairs[2 * i])) {
            return false;
        }
    }
    return true;
}

Listpack *streamNodeAppend(Listpack *pack, StreamId base_id, StreamId id, const Slice *pairs,
                           size_t pair_count) {
    StreamNode node = streamNodeOpen(pack, base_id);
    bool shares_fields = hasSharedFields(&node, pairs, pair_count);
    Appender entry;
    appenderStart(&entry, pack, ITEMS_BEFORE_BODY + (2 * pair_count) + 2);
    appenderAdd(&entry, number(shares_fields ? FLAG_SHARES_FIELDS : 0));
    appenderAdd(&entry, number(id.ms - base_id.ms));
    appenderAdd(&entry, number(id.seq - base_id.seq));
    if (!shares_fields) {
        appenderAdd(&entry, number(pair_count));
    }
    for (size_t i = 0; i < pair_count; i++) {
        if (!shares_fields) {
            appenderAdd(&entry, listpackText(pairs[2 * i]));
        }
        appenderAdd(&entry, listpackText(pairs[(2 * i) + 1]));
    }
    appenderAdd(&entry, number(entry.count));
    return storeCounts(appenderFinish(&entry), node.live_count + 1, node.deleted_count);
}

Listpack *streamNodeDelete(Listpack *pack, StreamId base_id, NodeEntry entry, uint64_t count) {
    StreamNode node = streamNodeOpen(pack, base_id);
    uint64_t marked = 0;
    do {
        if (!entry.deleted) {
            /* Flags always take the same room, so positions hold. */
            uint64_t flags = FLAG_DELETED | (entry.shares_fields ? FLAG_SHARES_FIELDS : 0);
            pack = listpackReplace(pack, entry.start, number(flags));
            node.pack = pack;
            marked++;
        }
    } while (marked < count && streamNodeNext(&node, &entry));
    return storeCounts(pack, node.live_count - marked, node.deleted_count + marked);
}

/* Reads a listpack that may hold anything. After a failure, every read fails. */
typedef struct {
    const Listpack *pack;
    ListpackPos pos;
    bool failed;
} Checker;

static uint64_t checkNumber(Checker *checker) {
    if (checker->failed || checker->pos == LISTPACK_END) {
        checker->failed = true;
        return 0;
    }
    ListpackValue value = listpackRead(checker->pack, &checker->pos);
    checker->failed = value.data != NULL;
    return checker->failed ? 0 : (uint64_t)value.integer;
}

static void checkItems(Checker *checker, uint64_t count) {
    for (uint64_t i = 0; i < count && !checker->failed; i++) {
        checker->failed = checker->pos == LISTPACK_END;
        if (!checker->failed) {
            checker->pos = listpackNext(checker->pack, checker->pos);
        }
    }
}

static bool checkEntry(Checker *checker, uint64_t shared_count) {
    ListpackPos start = checker->pos;
    uint64_t flags = checkNumber(checker);
    size_t flags_size = checker->pos - start;
    if (flags > (FLAG_DELETED | FLAG_SHARES_FIELDS) || flags_size != listpackEntryBytes(number(flags))) {
        return false;
    }
    checkNumber(checker);
    checkNumber(checker);
    uint64_t body_items = shared_count;
    if ((flags & FLAG_SHARES_FIELDS) == 0) {
        uint64_t pair_count = checkNumber(checker);
        if (pair_count == 0) {
            return false;
        }
        checkItems(checker, pair_count);
        checkItems(checker, pair_count);
        body_items = (2 * pair_count) + 1;
    } else {
        checkItems(checker, shared_count);
    }
    return checkNumber(checker) == ITEMS_BEFORE_BODY + body_items && !checker->failed;
}

static const char *checkCountsAndOrder(const StreamNode *node) {
    uint64_t live_count = 0;
    uint64_t deleted_count = 0;
    StreamId previous = STREAM_ID_MIN;
    NodeEntry entry = streamNodeFirst(node);
    do {
        if (entry.deleted) {
            deleted_count++;
            continue;
        }
        if (streamIdLess(entry.id, node->base_id) || !streamIdLess(previous, entry.id)) {
            return "stream entries are out of order";
        }
        previous = entry.id;
        live_count++;
    } while (streamNodeNext(node, &entry));
    if (streamIdLess(entry.id, previous)) {
        return "stream entries are out of order";
    }
    if (live_count != node->live_count || deleted_count != node->deleted_count) {
        return "a stream node miscounts its entries";
    }
    return NULL;
}

const char *streamNodeValidate(const Listpack *pack, StreamId base_id) {
    Checker checker = {.pack = pack, .pos = listpackFirst(pack)};
    checkNumber(&checker);
    checkNumber(&checker);
    uint64_t shared_count = checkNumber(&checker);
    checkItems(&checker, shared_count);
    if (checkNumber(&checker) != 0 || checker.failed || shared_count == 0) {
        return "a stream node has a malformed head";
    }
    do {
        if (!checkEntry(&checker, shared_count)) {
            return "a stream node has a malformed entry";
        }
    } while (checker.pos != LISTPACK_END);
    StreamNode node = streamNodeOpen(pack, base_id);
    return checkCountsAndOrder(&node);
}
