/* Commands that take the lowest or highest members, with or without waiting for them. */
#include "commands/arguments.h"
#include "commands/multi_pop.h"
#include "commands/zset/shared.h"
#include "dispatch/command.h"
#include "net/reply.h"

enum {
    LOWEST,
    HIGHEST
};

/* Replies with the entries, without a header. The set may be gone afterwards. */
static void popEntries(Client *client, Slice key, Object *zset, Pop pop, EntryShape shape) {
    ZsetSpan span = {pop.end == HIGHEST ? zsetLength(zset) - pop.count : 0, pop.count};
    ZsetIterator iterator = zsetIterateSpan(zset, span, pop.end == HIGHEST);
    ZsetEntry entry;
    while (zsetNext(&iterator, &entry)) {
        replyEntry(client, entry, shape);
    }
    zsetRemoveSpan(zset, span);
    announceRemoval(client, key, zset, pop.end == HIGHEST ? "zpopmax" : "zpopmin");
}

static void plainPop(Client *client, size_t end) {
    bool has_count = client->argc == 3;
    int64_t wanted = 1;
    Object *zset;
    if (client->argc > 3) {
        replySyntaxError(client);
        return;
    }
    if ((has_count && !argumentNonNegative(client, client->argv[2], &wanted, NULL)) ||
        !lookupForWrite(client, client->argv[1], OBJECT_ZSET, &zset)) {
        return;
    }
    size_t length = zset != NULL ? zsetLength(zset) : 0;
    Pop pop = {end, (size_t)wanted < length ? (size_t)wanted : length, has_count};
    EntryShape shape = has_count ? entryShapeFor(client, true) : SHAPE_FLAT_PAIRS;
    replyEntriesHeader(client, pop.count, shape);
    if (pop.count > 0) {
        popEntries(client, client->argv[1], zset, pop, shape);
    }
}

static void servePop(Client *client, Slice key, Object *zset, Pop pop) {
    replyArray(client, pop.has_count ? 2 : 3);
    replyBulk(client, key);
    if (pop.has_count) {
        replyArray(client, pop.count);
    }
    popEntries(client, key, zset, pop, pop.has_count ? SHAPE_NESTED_PAIRS : SHAPE_FLAT_PAIRS);
}

static const Poppable SORTED_SETS = {
    OBJECT_ZSET, {"min", "max"}, {"ZPOPMIN", "ZPOPMAX"}, zsetLength, servePop};

static void zpopminCommand(Client *client) {
    plainPop(client, LOWEST);
}

static void zpopmaxCommand(Client *client) {
    plainPop(client, HIGHEST);
}

static void bzpopminCommand(Client *client) {
    blockingPop(client, &SORTED_SETS, LOWEST);
}

static void bzpopmaxCommand(Client *client) {
    blockingPop(client, &SORTED_SETS, HIGHEST);
}

static void zmpopCommand(Client *client) {
    multiPop(client, &SORTED_SETS);
}

static void bzmpopCommand(Client *client) {
    blockingMultiPop(client, &SORTED_SETS);
}

enum {
    POP_FLAGS = CMD_WRITE | CMD_FAST,
    POPPED_KEY = KEY_RW | KEY_ACCESS | KEY_DELETE
};

static const Command commands[] = {
    {"zpopmin", zpopminCommand, -2, POP_FLAGS, .keys = {KEY_AT(1, POPPED_KEY)}, .since = "5.0.0",
     .syntax = "key [count:integer]", .summary = "Takes out the members with the lowest scores."},
    {"zpopmax", zpopmaxCommand, -2, POP_FLAGS, .keys = {KEY_AT(1, POPPED_KEY)}, .since = "5.0.0",
     .syntax = "key [count:integer]", .summary = "Takes out the members with the highest scores."},
    {"bzpopmin", bzpopminCommand, -3, POP_FLAGS | CMD_BLOCKING, .keys = {KEYS_FROM(1, -2, 1, POPPED_KEY)},
     .since = "5.0.0", .syntax = "key... timeout:double",
     .summary = "Takes the lowest member of the first sorted set that exists, waiting if need be."},
    {"bzpopmax", bzpopmaxCommand, -3, POP_FLAGS | CMD_BLOCKING, .keys = {KEYS_FROM(1, -2, 1, POPPED_KEY)},
     .since = "5.0.0", .syntax = "key... timeout:double",
     .summary = "Takes the highest member of the first sorted set that exists, waiting if need be."},
    {"zmpop", zmpopCommand, -4, CMD_WRITE, .keys = {KEYS_COUNTED_AT(1, POPPED_KEY)}, .since = "7.0.0",
     .syntax = "numkeys:integer key... <MIN|MAX> [COUNT count:integer]",
     .summary = "Takes members off one end of the first sorted set that exists."},
    {"bzmpop", bzmpopCommand, -5, CMD_WRITE | CMD_BLOCKING, .keys = {KEYS_COUNTED_AT(2, POPPED_KEY)},
     .since = "7.0.0", .syntax = "timeout:double numkeys:integer key... <MIN|MAX> [COUNT count:integer]",
     .summary = "As ZMPOP, but waits if all the sorted sets are missing."},
};

const CommandFamily zset_pop_commands = {"sorted-set", ACL_SORTEDSET, commands, COUNT_OF(commands)};
