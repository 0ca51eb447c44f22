/* SORT and SORT_RO. */
#include <math.h>

#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/list/common.h"
#include "commands/results.h"
#include "commands/sort/order.h"
#include "commands/sort/request.h"
#include "commands/work_limits.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "types/members.h"
#include "types/zset.h"

/* Copies of texts, each followed by a zero byte. Zeroed is empty. */
typedef struct {
    Buffer bytes;
    Buffer slices;
    size_t count;
} Texts;

static void textsAdd(Texts *texts, Slice text) {
    bufferAppendSlice(&texts->bytes, text);
    bufferAppendByte(&texts->bytes, '\0');
    bufferAppend(&texts->slices, &text, sizeof text);
    texts->count++;
}

/* Points the slices at the copies, which have stopped moving. Those that had no data keep none. */
static const Slice *textsFinish(Texts *texts) {
    Slice *slices = (Slice *)(void *)texts->slices.data;
    const char *copy = texts->bytes.data;
    for (size_t i = 0; i < texts->count; i++) {
        if (slices[i].data) {
            slices[i].data = copy;
        }
        copy += slices[i].length + 1;
    }
    return slices;
}

static void textsFree(Texts *texts) {
    bufferFree(&texts->bytes);
    bufferFree(&texts->slices);
}

typedef struct {
    size_t first;
    size_t count;
} Window;

typedef struct {
    Client *client;
    SortRequest request;
    PatternReader reader;
    Texts element_texts;
    Texts weight_texts;
    const Slice *elements;
    SortItem *items; /* NULL while the elements are in their final order */
    Window window;   /* of the elements, once they are in order */
} Sort;

/* --- Reading the elements --- */

static size_t lengthOf(const Object *source) {
    if (objectType(source) == OBJECT_LIST) {
        return listLength(source);
    }
    return objectType(source) == OBJECT_SET ? membersCount(source) : zsetLength(source);
}

static Window windowOf(const SortRequest *request, size_t length) {
    size_t first = request->offset < 0 ? 0 : (size_t)request->offset;
    if (first >= length) {
        return (Window){0, 0};
    }
    bool takes_rest = request->count < 0 || (size_t)request->count > length - first;
    return (Window){first, takes_rest ? length - first : (size_t)request->count};
}

static void readList(Texts *texts, const Object *list, Window window, bool is_reversed) {
    size_t start = is_reversed ? listLength(list) - 1 - window.first : window.first;
    ListIterator iterator = listIterateFrom(list, start, is_reversed ? LIST_HEAD : LIST_TAIL);
    for (Slice element; texts->count < window.count && listNext(&iterator, &element);) {
        textsAdd(texts, element);
    }
}

static void readZset(Texts *texts, const Object *zset, Window window, bool is_reversed) {
    size_t lowest = is_reversed ? zsetLength(zset) - window.first - window.count : window.first;
    ZsetIterator iterator = zsetIterateSpan(zset, (ZsetSpan){lowest, window.count}, is_reversed);
    for (ZsetEntry entry; zsetNext(&iterator, &entry);) {
        textsAdd(texts, entry.member);
    }
}

static void readSet(Texts *texts, const Object *set, Window window) {
    MemberIterator iterator = membersIterate(set);
    Member member;
    for (size_t i = 0; texts->count < window.count && membersNext(&iterator, &member); i++) {
        if (i >= window.first) {
            textsAdd(texts, member.name);
        }
    }
}

static void readElements(Sort *sort, const Object *source, Window window, bool is_reversed) {
    if (objectType(source) == OBJECT_LIST) {
        readList(&sort->element_texts, source, window, is_reversed);
    } else if (objectType(source) == OBJECT_ZSET) {
        readZset(&sort->element_texts, source, window, is_reversed);
    } else {
        readSet(&sort->element_texts, source, window);
    }
    sort->elements = textsFinish(&sort->element_texts);
}

/* --- Ordering them --- */

static Slice weightOf(Sort *sort, Slice element) {
    return sort->request.by.has_star ? sortPatternRead(&sort->reader, &sort->request.by, element) : element;
}

/* Redis reads a weight as a C string: it ends at a zero byte, is 0 if missing or empty, may begin with
 * space, and is refused if it underflows. */
static bool parseScore(Slice text, double *score) {
    *score = 0;
    text.length = text.length > 0 ? strnlen(text.data, text.length) : 0;
    if (text.length == 0) {
        return true;
    }
    while (text.length > 0 && (text.data[0] == ' ' || (text.data[0] >= '\t' && text.data[0] <= '\r'))) {
        text = (Slice){text.data + 1, text.length - 1};
    }
    return parseDouble(text, score) && fpclassify(*score) != FP_SUBNORMAL;
}

static bool weighAsNumbers(Sort *sort, size_t length) {
    for (size_t i = 0; i < length; i++) {
        sort->items[i] = (SortItem){.text = sort->elements[i], .index = i};
        if (!parseScore(weightOf(sort, sort->elements[i]), &sort->items[i].score)) {
            replyError(sort->client, "ERR One or more scores can't be converted into double");
            return false;
        }
    }
    return true;
}

static bool weighAsTexts(Sort *sort, size_t length) {
    const Slice *weights = sort->elements;
    if (sort->request.by.has_star) {
        for (size_t i = 0; i < length; i++) {
            textsAdd(&sort->weight_texts, weightOf(sort, sort->elements[i]));
            if (!checkCopies(sort->client, sort->weight_texts.bytes.length)) {
                return false;
            }
        }
        weights = textsFinish(&sort->weight_texts);
    }
    for (size_t i = 0; i < length; i++) {
        sort->items[i] = (SortItem){.text = weights[i], .index = i};
    }
    return true;
}

/* Returns false after an error reply. */
static bool arrange(Sort *sort, const Object *source) {
    SortRequest *request = &sort->request;
    /* A set has no order of its own, so one is imposed where the result may be kept. */
    if (request->keeps_order && objectType(source) == OBJECT_SET &&
        (request->destination || sort->client->kind == CLIENT_SCRIPT)) {
        request->keeps_order = false;
        request->is_alpha = true;
        request->by = (SortPattern){0};
    }
    size_t length = lengthOf(source);
    sort->window = windowOf(request, length);
    if (!checkLookups(sort->client, sort->window.count, request->get_count)) {
        return false;
    }
    if (request->keeps_order) {
        readElements(sort, source, sort->window, request->is_descending);
        sort->window.first = 0;
        return true;
    }
    readElements(sort, source, (Window){0, length}, false);
    sort->items = memAlloc(length * sizeof(SortItem));
    if (!(request->is_alpha ? weighAsTexts(sort, length) : weighAsNumbers(sort, length))) {
        return false;
    }
    SortOrder order = ORDER_BY_SCORE;
    if (request->is_alpha) {
        order = request->destination ? ORDER_BY_BYTES : ORDER_BY_LOCALE;
    }
    sortWindow(sort->items, length, sort->window.first, sort->window.count, order, request->is_descending);
    return true;
}

/* --- The result --- */

static size_t resultLength(const Sort *sort) {
    return sort->window.count * (sort->request.get_count ? sort->request.get_count : 1);
}

/* Its data is NULL if a pattern found nothing. */
static Slice resultAt(Sort *sort, size_t position) {
    size_t get_count = sort->request.get_count;
    size_t rank = sort->window.first + (get_count ? position / get_count : position);
    Slice element = sort->elements[sort->items ? sort->items[rank].index : rank];
    return get_count ? sortPatternRead(&sort->reader, &sort->request.gets[position % get_count], element)
                     : element;
}

static void replyResult(Sort *sort) {
    size_t length = resultLength(sort);
    replyArray(sort->client, length);
    for (size_t i = 0; i < length; i++) {
        Slice value = resultAt(sort, i);
        if (value.data) {
            replyBulk(sort->client, value);
        } else {
            replyNull(sort->client);
        }
    }
}

/* The log gets the result: equal weights keep the order of a hash table, which a replay does not repeat. */
static void storeValues(Client *client, Slice key, const Slice *values, size_t count) {
    Object *list = listCreate();
    for (size_t i = 0; i < count; i++) {
        listPush(list, LIST_TAIL, values[i]);
    }
    if (storeCollection(client, key, list, count, NOTIFY_LIST, "sortstore")) {
        PROPAGATE_AS(client, SLICE("DEL"), key);
        propagateItems(client, SLICE("RPUSH"), key, values, count);
    }
}

static void storeResult(Sort *sort) {
    Texts values = {0};
    size_t length = resultLength(sort);
    while (values.count < length) {
        Slice value = resultAt(sort, values.count);
        if (!checkListElement(sort->client, value) || !checkCopies(sort->client, values.bytes.length)) {
            break;
        }
        textsAdd(&values, value.data ? value : SLICE(""));
    }
    if (values.count == length) {
        storeValues(sort->client, *sort->request.destination, textsFinish(&values), length);
    }
    textsFree(&values);
}

static void sortKey(Sort *sort) {
    const Object *source = dbLookupRead(sort->client->db, sort->client->argv[1]);
    if (source && objectType(source) != OBJECT_LIST && objectType(source) != OBJECT_SET &&
        objectType(source) != OBJECT_ZSET) {
        replyWrongType(sort->client);
        return;
    }
    if (source && !arrange(sort, source)) {
        return;
    }
    if (sort->request.destination) {
        storeResult(sort);
    } else {
        replyResult(sort);
    }
}

static void runSort(Client *client, bool may_store) {
    Sort sort = {.client = client, .reader = {.db = client->db}};
    if (sortRequestParse(client, may_store, &sort.request)) {
        sortKey(&sort);
    }
    sortRequestFree(&sort.request);
    bufferFree(&sort.reader.key);
    textsFree(&sort.element_texts);
    textsFree(&sort.weight_texts);
    memFree(sort.items);
}

static void sortCommand(Client *client) {
    runSort(client, true);
}

static void sortReadOnlyCommand(Client *client) {
    runSort(client, false);
}

#define SORT_SYNTAX                                                                                          \
    "key [BY by-pattern:pattern] [LIMIT <offset:integer count:integer>] [GET get-pattern:pattern]... "       \
    "[ASC|DESC] [ALPHA]"

enum {
    CATEGORIES = ACL_SET | ACL_SORTEDSET | ACL_LIST | ACL_DANGEROUS,
    READ_KEY = KEY_RO | KEY_ACCESS
};

static const Command commands[] = {
    {"sort", sortCommand, -2, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(1, READ_KEY), KEYS_UNKNOWN(READ_KEY), KEYS_UNKNOWN(KEY_OW | KEY_UPDATE)},
     .find_keys = sortFindKeys, .since = "1.0.0", .syntax = SORT_SYNTAX " [STORE destination:key]",
     .summary =
         "Orders a list, set or sorted set by its elements or by other keys, and can save the result."},
    {"sort_ro", sortReadOnlyCommand, -2, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY), KEYS_UNKNOWN(READ_KEY)},
     .find_keys = sortFindSourceKey, .since = "7.0.0", .syntax = SORT_SYNTAX,
     .summary = "SORT without STORE, which a replica can serve."},
};

const CommandFamily sort_commands = {"generic", CATEGORIES, commands, COUNT_OF(commands)};
