/* Commands that name the members they add, remove or ask about. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/zset/shared.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "number/number.h"

static bool parseAddOption(Slice word, AddOptions *options) {
    if (word.length == 0 || word.data[0] <= '9') {
        return false; /* the usual case: the first score */
    }
    if (sliceIs(word, "gt")) {
        options->rules.only_greater = true;
    } else if (sliceIs(word, "lt")) {
        options->rules.only_less = true;
    } else if (sliceIs(word, "incr")) {
        options->rules.increment = true;
    } else {
        return parseBasicAddOption(word, options);
    }
    return true;
}

/* NULL if the rules go together, and with this many words of scores and members. */
static const char *objectionTo(ZsetRules rules, size_t word_count) {
    if (word_count == 0 || word_count % 2 != 0) {
        return "ERR syntax error";
    }
    if (rules.only_new && rules.only_existing) {
        return "ERR XX and NX options at the same time are not compatible";
    }
    if (rules.only_new + rules.only_greater + rules.only_less > 1) {
        return "ERR GT, LT, and/or NX options at the same time are not compatible";
    }
    if (rules.increment && word_count > 2) {
        return "ERR INCR option supports a single increment-element pair";
    }
    return NULL;
}

static void parseAndAdd(Client *client, AddOptions options) {
    size_t first = 2;
    while (first < client->argc && parseAddOption(client->argv[first], &options)) {
        first++;
    }
    const char *objection = objectionTo(options.rules, client->argc - first);
    if (objection != NULL) {
        replyError(client, "%s", objection);
        return;
    }
    size_t count = (client->argc - first) / 2;
    ZsetEntry few[8];
    ZsetEntry *entries = count <= COUNT_OF(few) ? few : memAlloc(count * sizeof *entries);
    const Slice *words = client->argv + first;
    size_t parsed = 0;
    while (parsed < count && argumentDouble(client, words[parsed * 2], &entries[parsed].score, NULL)) {
        entries[parsed].member = words[parsed * 2 + 1];
        parsed++;
    }
    if (parsed == count) {
        addEntries(client, entries, count, options);
    }
    if (entries != few) {
        memFree(entries);
    }
}

static void zaddCommand(Client *client) {
    parseAndAdd(client, (AddOptions){0});
}

static void zincrbyCommand(Client *client) {
    parseAndAdd(client, (AddOptions){.rules.increment = true});
}

static void zremCommand(Client *client) {
    Object *zset;
    if (!lookupForWrite(client, client->argv[1], OBJECT_ZSET, &zset)) {
        return;
    }
    int64_t removed = 0;
    for (size_t i = 2; zset != NULL && i < client->argc; i++) {
        removed += zsetRemove(zset, client->argv[i]);
    }
    if (removed > 0) {
        announceRemoval(client, client->argv[1], zset, "zrem");
    }
    replyInteger(client, removed);
}

static void zcardCommand(Client *client) {
    Object *zset;
    if (lookupForRead(client, client->argv[1], OBJECT_ZSET, &zset)) {
        replyInteger(client, zset != NULL ? (int64_t)zsetLength(zset) : 0);
    }
}

static void replyScoreOf(Client *client, const Object *zset, Slice member) {
    double score;
    if (zset != NULL && zsetScore(zset, member, &score)) {
        replyDouble(client, score);
    } else {
        replyNull(client);
    }
}

static void zscoreCommand(Client *client) {
    Object *zset;
    if (lookupForRead(client, client->argv[1], OBJECT_ZSET, &zset)) {
        replyScoreOf(client, zset, client->argv[2]);
    }
}

static void zmscoreCommand(Client *client) {
    Object *zset;
    if (lookupForRead(client, client->argv[1], OBJECT_ZSET, &zset)) {
        replyArray(client, client->argc - 2);
        for (size_t i = 2; i < client->argc; i++) {
            replyScoreOf(client, zset, client->argv[i]);
        }
    }
}

static void replyRank(Client *client, bool descending) {
    bool with_score = client->argc == 4;
    Object *zset;
    if (client->argc > 4) {
        replyArityError(client);
        return;
    }
    if (with_score && !sliceIs(client->argv[3], "withscore")) {
        replySyntaxError(client);
        return;
    }
    if (!lookupForRead(client, client->argv[1], OBJECT_ZSET, &zset)) {
        return;
    }
    size_t rank;
    double score;
    if (zset == NULL || !zsetRank(zset, client->argv[2], &rank, &score)) {
        (with_score ? replyNullArray : replyNull)(client);
        return;
    }
    if (with_score) {
        replyArray(client, 2);
    }
    replyInteger(client, (int64_t)(descending ? zsetLength(zset) - 1 - rank : rank));
    if (with_score) {
        replyDouble(client, score);
    }
}

static void zrankCommand(Client *client) {
    replyRank(client, false);
}

static void zrevrankCommand(Client *client) {
    replyRank(client, true);
}

/* Whatever the options, the last two arguments are a score and a member. */
static bool prefetchAdd(const Object *object, const Slice *argv, size_t argc, unsigned step) {
    double score = 0;
    bool has_score = step == HASHTABLE_PREFETCH_STEPS && parseDouble(argv[argc - 2], &score);
    return objectType(object) == OBJECT_ZSET &&
           zsetPrefetchPlace(object, argv[argc - 1], has_score ? &score : NULL, step);
}

static bool prefetchIncrement(const Object *object, const Slice *argv, size_t argc, unsigned step) {
    return objectType(object) == OBJECT_ZSET && zsetPrefetchPlace(object, argv[argc - 1], NULL, step);
}

static bool prefetchPlace(const Object *object, const Slice *argv, size_t argc, unsigned step) {
    (void)argc;
    return objectType(object) == OBJECT_ZSET && zsetPrefetchPlace(object, argv[2], NULL, step);
}

enum {
    ADD_FLAGS = CMD_WRITE | CMD_DENYOOM | CMD_FAST,
    READ_FLAGS = CMD_READONLY | CMD_FAST
};

static const Command commands[] = {
    {"zadd", zaddCommand, -4, ADD_FLAGS, .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)}, .prefetch = prefetchAdd,
     .since = "1.2.0", .syntax = "key [NX|XX] [GT|LT] [CH] [INCR] <score:double member>...",
     .summary = "Puts members into a sorted set, or gives them new scores."},
    {"zincrby", zincrbyCommand, 4, ADD_FLAGS, .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_UPDATE)},
     .prefetch = prefetchIncrement, .since = "1.2.0", .syntax = "key increment:double member",
     .summary = "Adds to a member's score; a missing member counts as 0."},
    {"zrem", zremCommand, -3, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_DELETE)},
     .prefetch = prefetchPlace, .since = "1.2.0", .syntax = "key member...",
     .summary = "Takes members out of a sorted set."},
    {"zcard", zcardCommand, 2, READ_FLAGS, .keys = {KEY_AT(1, KEY_RO)}, .since = "1.2.0", .syntax = "key",
     .summary = "Counts the members of a sorted set."},
    {"zscore", zscoreCommand, 3, READ_FLAGS, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .prefetch = prefetchMember, .since = "1.2.0", .syntax = "key member",
     .summary = "Reads a member's score."},
    {"zmscore", zmscoreCommand, -3, READ_FLAGS, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .prefetch = prefetchMember, .since = "6.2.0", .syntax = "key member...",
     .summary = "Reads the scores of several members."},
    {"zrank", zrankCommand, -3, READ_FLAGS, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .prefetch = prefetchPlace, .since = "2.0.0", .syntax = "key member [WITHSCORE]",
     .summary = "Counts the members that come before a member."},
    {"zrevrank", zrevrankCommand, -3, READ_FLAGS, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .prefetch = prefetchPlace, .since = "2.0.0", .syntax = "key member [WITHSCORE]",
     .summary = "Counts the members that come after a member."},
};

const CommandFamily zset_member_commands = {"sorted-set", ACL_SORTEDSET, commands, COUNT_OF(commands)};
