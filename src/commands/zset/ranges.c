/* Commands that read, count, copy or remove a range. Every kind of range first becomes a span of ranks. */
#include "commands/arguments.h"
#include "commands/zset/shared.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "number/number.h"

typedef enum {
    BY_RANK,
    BY_SCORE,
    BY_LEX
} RangeKind;

typedef struct {
    RangeKind kind;
    bool descending; /* ranks then count from the highest */
    int64_t start;
    int64_t stop;
    ZsetScoreRange scores;
    ZsetLexBound lex_min;
    ZsetLexBound lex_max;
} Range;

static bool parseScoreBound(Slice text, double *score, bool *is_excluded) {
    *is_excluded = text.length > 0 && text.data[0] == '(';
    return parseDoubleLeniently((Slice){text.data + *is_excluded, text.length - *is_excluded}, score);
}

static bool parseLexBound(Slice text, ZsetLexBound *bound) {
    if (text.length == 0) {
        return false;
    }
    char mark = text.data[0];
    bound->member = sliceFrom(text, 1);
    if (mark == '[' || mark == '(') {
        bound->kind = mark == '[' ? LEX_INCLUSIVE : LEX_EXCLUSIVE;
        return true;
    }
    bound->kind = mark == '-' ? LEX_LOWEST : LEX_HIGHEST;
    return text.length == 1 && (mark == '-' || mark == '+');
}

/* Reads the two words at `ends`, as the range's kind and direction require. */
static bool parseEnds(Client *client, const Slice *ends, Range *range) {
    if (range->kind == BY_RANK) {
        return argumentInt64(client, ends[0], &range->start, NULL) &&
               argumentInt64(client, ends[1], &range->stop, NULL);
    }
    Slice min = ends[range->descending];
    Slice max = ends[!range->descending];
    ZsetScoreRange *scores = &range->scores;
    if (range->kind == BY_SCORE && !(parseScoreBound(min, &scores->min, &scores->excludes_min) &&
                                     parseScoreBound(max, &scores->max, &scores->excludes_max))) {
        replyError(client, "ERR min or max is not a float");
        return false;
    }
    if (range->kind == BY_LEX &&
        !(parseLexBound(min, &range->lex_min) && parseLexBound(max, &range->lex_max))) {
        replyError(client, "ERR min or max not valid string range item");
        return false;
    }
    return true;
}

/* `zset` may be NULL. */
static ZsetSpan spanOf(const Object *zset, const Range *range) {
    if (zset == NULL) {
        return (ZsetSpan){0, 0};
    }
    if (range->kind == BY_SCORE) {
        return zsetSpanOfScores(zset, range->scores);
    }
    if (range->kind == BY_LEX) {
        return zsetSpanOfMembers(zset, range->lex_min, range->lex_max);
    }
    int64_t length = (int64_t)zsetLength(zset);
    int64_t start = range->start < 0 ? range->start + length : range->start;
    int64_t stop = range->stop < 0 ? range->stop + length : range->stop;
    start = start < 0 ? 0 : start;
    stop = stop >= length ? length - 1 : stop;
    if (start > stop) {
        return (ZsetSpan){0, 0};
    }
    return (ZsetSpan){(size_t)(range->descending ? length - 1 - stop : start), (size_t)(stop - start + 1)};
}

typedef struct {
    Range range;
    bool is_general; /* options choose the kind and the direction */
    bool stores;
    bool with_scores;
    int64_t offset;
    int64_t limit; /* negative: none */
} Selection;

static bool takeFlag(Slice word, Selection *selection) {
    Range *range = &selection->range;
    if (!selection->stores && sliceIs(word, "withscores")) {
        selection->with_scores = true;
    } else if (selection->is_general && !range->descending && sliceIs(word, "rev")) {
        range->descending = true;
    } else if (selection->is_general && range->kind == BY_RANK && sliceIs(word, "byscore")) {
        range->kind = BY_SCORE;
    } else if (selection->is_general && range->kind == BY_RANK && sliceIs(word, "bylex")) {
        range->kind = BY_LEX;
    } else {
        return false;
    }
    return true;
}

static bool parseSelection(Client *client, size_t key_index, Selection *selection) {
    const Slice *argv = client->argv;
    selection->limit = -1;
    for (size_t i = key_index + 3; i < client->argc; i++) {
        if (i + 2 < client->argc && sliceIs(argv[i], "limit")) {
            if (!argumentInt64(client, argv[i + 1], &selection->offset, NULL) ||
                !argumentInt64(client, argv[i + 2], &selection->limit, NULL)) {
                return false;
            }
            i += 2;
        } else if (!takeFlag(argv[i], selection)) {
            replySyntaxError(client);
            return false;
        }
    }
    if (selection->limit != -1 && selection->range.kind == BY_RANK) {
        replyError(client,
                   "ERR syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX");
        return false;
    }
    if (selection->with_scores && selection->range.kind == BY_LEX) {
        replyError(client, "ERR syntax error, WITHSCORES not supported in combination with BYLEX");
        return false;
    }
    return parseEnds(client, argv + key_index + 1, &selection->range);
}

static ZsetSpan selectSpan(const Object *zset, const Selection *selection) {
    ZsetSpan span = spanOf(zset, &selection->range);
    if (selection->range.kind == BY_RANK) {
        return span;
    }
    if (selection->offset < 0 || (size_t)selection->offset >= span.count) {
        return (ZsetSpan){0, 0};
    }
    size_t rest = span.count - (size_t)selection->offset;
    size_t count = selection->limit >= 0 && (size_t)selection->limit < rest ? (size_t)selection->limit : rest;
    return (ZsetSpan){span.first + (selection->range.descending ? rest - count : (size_t)selection->offset),
                      count};
}

static void replySelection(Client *client, Selection selection) {
    Object *zset;
    if (!parseSelection(client, 1, &selection) ||
        !lookupForRead(client, client->argv[1], OBJECT_ZSET, &zset)) {
        return;
    }
    if (zset == NULL) {
        replyArray(client, 0);
        return;
    }
    replyEntries(client, zsetIterateSpan(zset, selectSpan(zset, &selection), selection.range.descending),
                 entryShapeFor(client, selection.with_scores));
}

static void zrangeCommand(Client *client) {
    replySelection(client, (Selection){.is_general = true});
}

static void zrevrangeCommand(Client *client) {
    replySelection(client, (Selection){.range = {.kind = BY_RANK, .descending = true}});
}

static void zrangebyscoreCommand(Client *client) {
    replySelection(client, (Selection){.range = {.kind = BY_SCORE}});
}

static void zrevrangebyscoreCommand(Client *client) {
    replySelection(client, (Selection){.range = {.kind = BY_SCORE, .descending = true}});
}

static void zrangebylexCommand(Client *client) {
    replySelection(client, (Selection){.range = {.kind = BY_LEX}});
}

static void zrevrangebylexCommand(Client *client) {
    replySelection(client, (Selection){.range = {.kind = BY_LEX, .descending = true}});
}

static void zrangestoreCommand(Client *client) {
    Selection selection = {.is_general = true, .stores = true};
    Object *source;
    if (!parseSelection(client, 2, &selection) ||
        !lookupForRead(client, client->argv[2], OBJECT_ZSET, &source)) {
        return;
    }
    ZsetSpan span = selectSpan(source, &selection);
    Object *result = zsetCreate(span.count);
    if (source != NULL) {
        ZsetIterator iterator = zsetIterateSpan(source, span, false);
        ZsetEntry entry;
        while (zsetNext(&iterator, &entry)) {
            zsetAppend(result, entry);
        }
    }
    storeZset(client, client->argv[1], result, "zrangestore");
}

static void countRange(Client *client, RangeKind kind) {
    Range range = {.kind = kind};
    Object *zset;
    if (parseEnds(client, client->argv + 2, &range) &&
        lookupForRead(client, client->argv[1], OBJECT_ZSET, &zset)) {
        replyInteger(client, (int64_t)spanOf(zset, &range).count);
    }
}

static void zcountCommand(Client *client) {
    countRange(client, BY_SCORE);
}

static void zlexcountCommand(Client *client) {
    countRange(client, BY_LEX);
}

static void removeRange(Client *client, RangeKind kind, const char *event) {
    Range range = {.kind = kind};
    Object *zset;
    if (!parseEnds(client, client->argv + 2, &range) ||
        !lookupForWrite(client, client->argv[1], OBJECT_ZSET, &zset)) {
        return;
    }
    ZsetSpan span = spanOf(zset, &range);
    if (span.count > 0) {
        zsetRemoveSpan(zset, span);
        announceRemoval(client, client->argv[1], zset, event);
    }
    replyInteger(client, (int64_t)span.count);
}

static void zremrangebyrankCommand(Client *client) {
    removeRange(client, BY_RANK, "zremrangebyrank");
}

static void zremrangebyscoreCommand(Client *client) {
    removeRange(client, BY_SCORE, "zremrangebyscore");
}

static void zremrangebylexCommand(Client *client) {
    removeRange(client, BY_LEX, "zremrangebylex");
}

enum {
    READ_KEY = KEY_RO | KEY_ACCESS,
    REMOVE_KEY = KEY_RW | KEY_DELETE
};

#define LIMIT_SYNTAX " [LIMIT offset:integer count:integer]"
#define REPLACED_BY_ZRANGE(options) .deprecated_since = "6.2.0", .replaced_by = "ZRANGE with " options

static const Command commands[] = {
    {"zrange", zrangeCommand, -4, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "1.2.0",
     .syntax = "key start stop [BYSCORE|BYLEX] [REV]" LIMIT_SYNTAX " [WITHSCORES]",
     .summary = "Lists the members between two ranks, scores or names."},
    {"zrangestore", zrangestoreCommand, -5, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(1, KEY_OW | KEY_UPDATE), KEY_AT(2, READ_KEY)}, .since = "6.2.0",
     .syntax = "dst:key src:key min max [BYSCORE|BYLEX] [REV]" LIMIT_SYNTAX,
     .summary = "Copies a range of a sorted set to another key."},
    {"zrevrange", zrevrangeCommand, -4, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "1.2.0",
     .syntax = "key start:integer stop:integer [WITHSCORES]",
     .summary = "Lists the members between two ranks, highest first.", REPLACED_BY_ZRANGE("REV")},
    {"zrangebyscore", zrangebyscoreCommand, -4, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "1.0.5",
     .syntax = "key min:double max:double [WITHSCORES]" LIMIT_SYNTAX,
     .summary = "Lists the members between two scores.", REPLACED_BY_ZRANGE("BYSCORE")},
    {"zrevrangebyscore", zrevrangebyscoreCommand, -4, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)},
     .since = "2.2.0", .syntax = "key max:double min:double [WITHSCORES]" LIMIT_SYNTAX,
     .summary = "Lists the members between two scores, highest first.",
     REPLACED_BY_ZRANGE("BYSCORE and REV")},
    {"zrangebylex", zrangebylexCommand, -4, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "2.8.9",
     .syntax = "key min max" LIMIT_SYNTAX,
     .summary = "Lists the members between two names, where all scores are equal.",
     REPLACED_BY_ZRANGE("BYLEX")},
    {"zrevrangebylex", zrevrangebylexCommand, -4, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)},
     .since = "2.8.9", .syntax = "key max min" LIMIT_SYNTAX,
     .summary = "Lists the members between two names, last first.", REPLACED_BY_ZRANGE("BYLEX and REV")},
    {"zcount", zcountCommand, 4, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, READ_KEY)}, .since = "2.0.0",
     .syntax = "key min:double max:double", .summary = "Counts the members between two scores."},
    {"zlexcount", zlexcountCommand, 4, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, READ_KEY)},
     .since = "2.8.9", .syntax = "key min max",
     .summary = "Counts the members between two names, where all scores are equal."},
    {"zremrangebyrank", zremrangebyrankCommand, 4, CMD_WRITE, .keys = {KEY_AT(1, REMOVE_KEY)},
     .since = "2.0.0", .syntax = "key start:integer stop:integer",
     .summary = "Takes out the members between two ranks."},
    {"zremrangebyscore", zremrangebyscoreCommand, 4, CMD_WRITE, .keys = {KEY_AT(1, REMOVE_KEY)},
     .since = "1.2.0", .syntax = "key min:double max:double",
     .summary = "Takes out the members between two scores."},
    {"zremrangebylex", zremrangebylexCommand, 4, CMD_WRITE, .keys = {KEY_AT(1, REMOVE_KEY)}, .since = "2.8.9",
     .syntax = "key min max",
     .summary = "Takes out the members between two names, where all scores are equal."},
};

const CommandFamily zset_range_commands = {"sorted-set", ACL_SORTEDSET, commands, COUNT_OF(commands)};
