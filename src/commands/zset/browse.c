/* Commands that read members in no particular order: ZRANDMEMBER and ZSCAN. */
#include "commands/arguments.h"
#include "commands/scan.h"
#include "commands/work_limits.h"
#include "commands/zset/shared.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "number/number.h"

typedef struct {
    Client *client;
    EntryShape shape;
} Picks;

static void replyPick(ZsetEntry entry, void *context) {
    const Picks *picks = context;
    replyEntry(picks->client, entry, picks->shape);
}

/* A negative count allows repeats. */
static void replyPicks(Client *client, const Object *zset, int64_t count, EntryShape shape) {
    size_t length = zsetLength(zset);
    size_t wanted = (size_t)(count < 0 ? -count : count);
    if (count >= 0 && wanted >= length) {
        replyEntries(client, zsetIterateSpan(zset, (ZsetSpan){0, length}, true), shape);
    } else if (wanted <= length || checkRepeatedPicks(client, wanted, length, objectMemory(zset, 0))) {
        replyEntriesHeader(client, wanted, shape);
        (count < 0 ? zsetSample : zsetSampleDistinct)(zset, wanted, replyPick, &(Picks){client, shape});
    }
}

static void pickSeveral(Client *client) {
    bool with_scores = client->argc == 4;
    int64_t count;
    Object *zset;
    if (!argumentInRange(client, client->argv[2], -INT64_MAX, INT64_MAX, &count, NULL)) {
        return;
    }
    if (client->argc > 4 || (with_scores && !sliceIs(client->argv[3], "withscores"))) {
        replySyntaxError(client);
        return;
    }
    if (with_scores && (count < -INT64_MAX / 2 || count > INT64_MAX / 2)) {
        replyError(client, "ERR value is out of range");
        return;
    }
    if (!lookupForRead(client, client->argv[1], OBJECT_ZSET, &zset)) {
        return;
    }
    if (zset == NULL) {
        replyArray(client, 0);
    } else {
        replyPicks(client, zset, count, entryShapeFor(client, with_scores));
    }
}

static void zrandmemberCommand(Client *client) {
    Object *zset;
    if (client->argc > 2) {
        pickSeveral(client);
        return;
    }
    if (!lookupForRead(client, client->argv[1], OBJECT_ZSET, &zset)) {
        return;
    }
    if (zset == NULL) {
        replyNull(client);
    } else {
        zsetSample(zset, 1, replyPick, &(Picks){client, SHAPE_MEMBERS});
    }
}

static void offerEntry(Scan *scan, ZsetEntry entry) {
    if (scanOffer(scan, entry.member)) {
        char text[DOUBLE_TEXT_SIZE];
        scanAdd(scan, (Slice){text, formatDouble(text, entry.score)});
    }
}

static void offerItem(void *item, void *scan) {
    offerEntry(scan, zsetTableEntry(item));
}

static void zscanCommand(Client *client) {
    Scan scan;
    Object *zset;
    if (!scanParseCursor(client, client->argv[2], &scan) ||
        !lookupForRead(client, client->argv[1], OBJECT_ZSET, &zset) ||
        (zset != NULL && !scanParseOptions(client, 3, &scan))) {
        return;
    }
    if (zset != NULL && zsetTable(zset) != NULL) {
        scanTable(&scan, zsetTable(zset), offerItem);
    } else if (zset != NULL) {
        ZsetIterator iterator = zsetIterate(zset);
        ZsetEntry entry;
        while (zsetNext(&iterator, &entry)) {
            offerEntry(&scan, entry);
        }
    }
    scanReply(client, &scan);
}

static const Command commands[] = {
    {"zrandmember", zrandmemberCommand, -2, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .since = "6.2.0", .syntax = "key [count:integer [WITHSCORES]]",
     .summary = "Picks members at random; a negative count allows repeats.",
     .tips = "nondeterministic_output"},
    {"zscan", zscanCommand, -3, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)}, .since = "2.8.0",
     .syntax = "key cursor:integer [MATCH pattern:pattern] [COUNT count:integer] [NOSCORES]",
     .summary = "Walks the members and scores of a sorted set, a few at a time.",
     .tips = "nondeterministic_output"},
};

const CommandFamily zset_browse_commands = {"sorted-set", ACL_SORTEDSET, commands, COUNT_OF(commands)};
