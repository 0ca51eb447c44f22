/* Commands that add to a list, read it, or change it in the middle. */
#include "commands/arguments.h"
#include "commands/list/common.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "store/events.h"

static void push(Client *client, ListEnd end, bool may_create) {
    Slice key = client->argv[1];
    Object *list;
    if (!lookupForWrite(client, key, OBJECT_LIST, &list)) {
        return;
    }
    if (!list && !may_create) {
        replyInteger(client, 0);
        return;
    }
    for (size_t i = 2; i < client->argc; i++) {
        if (!checkListElement(client, client->argv[i])) {
            return;
        }
    }
    if (!list) {
        list = dbAdd(client->db, key, listCreate());
    }
    for (size_t i = 2; i < client->argc; i++) {
        listPush(list, end, client->argv[i]);
    }
    replyInteger(client, (int64_t)listLength(list));
    dbKeyChanged(client->db, key, NOTIFY_LIST, listPushEvent(end));
}

static void lpushCommand(Client *client) {
    push(client, LIST_HEAD, true);
}

static void rpushCommand(Client *client) {
    push(client, LIST_TAIL, true);
}

static void lpushxCommand(Client *client) {
    push(client, LIST_HEAD, false);
}

static void rpushxCommand(Client *client) {
    push(client, LIST_TAIL, false);
}

static void llenCommand(Client *client) {
    Object *list;
    if (lookupForRead(client, client->argv[1], OBJECT_LIST, &list)) {
        replyInteger(client, list ? (int64_t)listLength(list) : 0);
    }
}

/* A negative index counts from the tail. Returns false if there is no such element. */
static bool resolveIndex(const Object *list, int64_t *index) {
    int64_t length = (int64_t)listLength(list);
    if (*index < 0) {
        *index += length;
    }
    return *index >= 0 && *index < length;
}

static void lindexCommand(Client *client) {
    Object *list;
    int64_t index;
    if (!lookupForRead(client, client->argv[1], OBJECT_LIST, &list) ||
        (list && !argumentInt64(client, client->argv[2], &index, NULL))) {
        return;
    }
    if (list && resolveIndex(list, &index)) {
        replyListElements(client, listIterateFrom(list, (size_t)index, LIST_TAIL), 1);
    } else {
        replyNull(client);
    }
}

static void lsetCommand(Client *client) {
    Object *list;
    int64_t index;
    if (!lookupForWrite(client, client->argv[1], OBJECT_LIST, &list)) {
        return;
    }
    if (!list) {
        replyError(client, "ERR no such key");
        return;
    }
    if (!argumentInt64(client, client->argv[2], &index, NULL) || !checkListElement(client, client->argv[3])) {
        return;
    }
    if (!resolveIndex(list, &index)) {
        replyError(client, "ERR index out of range");
        return;
    }
    listSet(list, (size_t)index, client->argv[3]);
    dbKeyChanged(client->db, client->argv[1], NOTIFY_LIST, "lset");
    replyOk(client);
}

typedef struct {
    size_t first;
    size_t count;
} Span;

static Span resolveRange(const Object *list, int64_t start, int64_t stop) {
    int64_t length = list ? (int64_t)listLength(list) : 0;
    start = start < 0 ? start + length : start;
    stop = stop < 0 ? stop + length : stop;
    start = start < 0 ? 0 : start;
    stop = stop >= length ? length - 1 : stop;
    return start > stop ? (Span){0, 0} : (Span){(size_t)start, (size_t)(stop - start + 1)};
}

static void lrangeCommand(Client *client) {
    int64_t start;
    int64_t stop;
    Object *list;
    if (!argumentInt64(client, client->argv[2], &start, NULL) ||
        !argumentInt64(client, client->argv[3], &stop, NULL) ||
        !lookupForRead(client, client->argv[1], OBJECT_LIST, &list)) {
        return;
    }
    Span span = resolveRange(list, start, stop);
    replyArray(client, span.count);
    if (span.count > 0) {
        replyListElements(client, listIterateFrom(list, span.first, LIST_TAIL), span.count);
    }
}

static void ltrimCommand(Client *client) {
    Slice key = client->argv[1];
    int64_t start;
    int64_t stop;
    Object *list;
    if (!argumentInt64(client, client->argv[2], &start, NULL) ||
        !argumentInt64(client, client->argv[3], &stop, NULL) ||
        !lookupForWrite(client, key, OBJECT_LIST, &list)) {
        return;
    }
    replyOk(client);
    if (!list) {
        return;
    }
    Span kept = resolveRange(list, start, stop);
    if (kept.count == listLength(list)) {
        dbNotify(client->db, key, NOTIFY_LIST, "ltrim");
        return;
    }
    listDrop(list, LIST_HEAD, kept.first);
    listDrop(list, LIST_TAIL, listLength(list) - kept.count);
    listShrank(client->db, key, list, "ltrim");
}

static void lremCommand(Client *client) {
    int64_t count;
    Object *list;
    if (!argumentInt64(client, client->argv[2], &count, NULL) ||
        !lookupForWrite(client, client->argv[1], OBJECT_LIST, &list)) {
        return;
    }
    size_t magnitude = count < 0 ? 0 - (size_t)count : (size_t)count;
    size_t limit = count == 0 ? SIZE_MAX : magnitude;
    size_t removed = list ? listRemove(list, count < 0 ? LIST_TAIL : LIST_HEAD, client->argv[3], limit) : 0;
    if (removed > 0) {
        listShrank(client->db, client->argv[1], list, "lrem");
    }
    replyInteger(client, (int64_t)removed);
}

static void linsertCommand(Client *client) {
    bool is_after = sliceIs(client->argv[2], "after");
    if (!is_after && !sliceIs(client->argv[2], "before")) {
        replySyntaxError(client);
        return;
    }
    Object *list;
    if (!lookupForWrite(client, client->argv[1], OBJECT_LIST, &list) ||
        !checkListElement(client, client->argv[4])) {
        return;
    }
    if (!list || !listInsert(list, client->argv[3], is_after ? LIST_TAIL : LIST_HEAD, client->argv[4])) {
        replyInteger(client, list ? -1 : 0);
        return;
    }
    replyInteger(client, (int64_t)listLength(list));
    dbKeyChanged(client->db, client->argv[1], NOTIFY_LIST, "linsert");
}

typedef struct {
    int64_t rank;
    int64_t count;      /* 0: all; negative: not given */
    int64_t max_length; /* 0: all */
} PositionQuery;

static bool parseRank(Client *client, Slice text, int64_t *rank) {
    if (!argumentInRange(client, text, -INT64_MAX, INT64_MAX, rank, NULL)) {
        return false;
    }
    if (*rank == 0) {
        replyError(client,
                   "ERR RANK can't be zero: use 1 to start from the first match, 2 from the second ... "
                   "or use negative to start from the end of the list");
    }
    return *rank != 0;
}

static bool parsePositionOption(Client *client, size_t at, PositionQuery *query) {
    if (at + 1 < client->argc) {
        Slice option = client->argv[at];
        Slice value = client->argv[at + 1];
        if (sliceIs(option, "rank")) {
            return parseRank(client, value, &query->rank);
        }
        if (sliceIs(option, "count")) {
            return argumentNonNegative(client, value, &query->count, "ERR COUNT can't be negative");
        }
        if (sliceIs(option, "maxlen")) {
            return argumentNonNegative(client, value, &query->max_length, "ERR MAXLEN can't be negative");
        }
    }
    replySyntaxError(client);
    return false;
}

/* Replies with the indexes, without a header, and returns how many there are. */
static size_t replyPositions(Client *client, const Object *list, Slice wanted, PositionQuery query) {
    size_t length = listLength(list);
    bool is_backward = query.rank < 0;
    int64_t to_skip = (is_backward ? -query.rank : query.rank) - 1;
    size_t most = query.count < 0 ? 1 : (size_t)query.count;
    size_t reach = query.max_length > 0 ? (size_t)query.max_length : length;
    ListIterator iterator = is_backward ? listIterateFrom(list, length - 1, LIST_HEAD) : listIterate(list);
    size_t found = 0;
    Slice element;
    for (size_t step = 0; step < reach && listNext(&iterator, &element); step++) {
        if (!sliceEquals(element, wanted) || to_skip-- > 0) {
            continue;
        }
        replyInteger(client, (int64_t)(is_backward ? length - 1 - step : step));
        if (++found == most) {
            break;
        }
    }
    return found;
}

static void lposCommand(Client *client) {
    PositionQuery query = {.rank = 1, .count = -1};
    for (size_t i = 3; i < client->argc; i += 2) {
        if (!parsePositionOption(client, i, &query)) {
            return;
        }
    }
    Object *list;
    if (!lookupForRead(client, client->argv[1], OBJECT_LIST, &list)) {
        return;
    }
    ReplyMark mark = replyMark(client);
    size_t found = list ? replyPositions(client, list, client->argv[2], query) : 0;
    if (query.count >= 0) {
        replyArrayAt(client, mark, found);
    } else if (found == 0) {
        replyNull(client);
    }
}

enum {
    PUSH_FLAGS = CMD_WRITE | CMD_DENYOOM | CMD_FAST,
    INSERTED_KEY = KEY_RW | KEY_INSERT,
    READ_KEY = KEY_RO | KEY_ACCESS
};

static const Command commands[] = {
    {"lpush", lpushCommand, -3, PUSH_FLAGS, .keys = {KEY_AT(1, INSERTED_KEY)}, .since = "1.0.0",
     .syntax = "key element...", .summary = "Puts elements at the head of a list, one after another."},
    {"rpush", rpushCommand, -3, PUSH_FLAGS, .keys = {KEY_AT(1, INSERTED_KEY)}, .since = "1.0.0",
     .syntax = "key element...", .summary = "Puts elements at the tail of a list."},
    {"lpushx", lpushxCommand, -3, PUSH_FLAGS, .keys = {KEY_AT(1, INSERTED_KEY)}, .since = "2.2.0",
     .syntax = "key element...", .summary = "As LPUSH, but leaves a missing key missing."},
    {"rpushx", rpushxCommand, -3, PUSH_FLAGS, .keys = {KEY_AT(1, INSERTED_KEY)}, .since = "2.2.0",
     .syntax = "key element...", .summary = "As RPUSH, but leaves a missing key missing."},
    {"llen", llenCommand, 2, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, KEY_RO)}, .since = "1.0.0",
     .syntax = "key", .summary = "Counts the elements of a list."},
    {"lindex", lindexCommand, 3, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "1.0.0",
     .syntax = "key index:integer", .summary = "Reads the list element at an index."},
    {"lset", lsetCommand, 4, CMD_WRITE | CMD_DENYOOM, .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)},
     .since = "1.0.0", .syntax = "key index:integer element",
     .summary = "Replaces the list element at an index."},
    {"lrange", lrangeCommand, 4, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "1.0.0",
     .syntax = "key start:integer stop:integer", .summary = "Reads the list elements between two indexes."},
    {"ltrim", ltrimCommand, 4, CMD_WRITE, .keys = {KEY_AT(1, KEY_RW | KEY_DELETE)}, .since = "1.0.0",
     .syntax = "key start:integer stop:integer",
     .summary = "Keeps only the list elements between two indexes."},
    {"lrem", lremCommand, 4, CMD_WRITE, .keys = {KEY_AT(1, KEY_RW | KEY_DELETE)}, .since = "1.0.0",
     .syntax = "key count:integer element",
     .summary = "Takes the first, the last or all occurrences of an element out of a list."},
    {"linsert", linsertCommand, 5, CMD_WRITE | CMD_DENYOOM, .keys = {KEY_AT(1, INSERTED_KEY)},
     .since = "2.2.0", .syntax = "key <BEFORE|AFTER> pivot element",
     .summary = "Puts an element next to a given one in a list."},
    {"lpos", lposCommand, -3, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "6.0.6",
     .syntax = "key element [RANK rank:integer] [COUNT num-matches:integer] [MAXLEN len:integer]",
     .summary = "Finds the indexes at which an element occurs in a list."},
};

const CommandFamily list_edit_commands = {"list", ACL_LIST, commands, COUNT_OF(commands)};
