/* Adding places and reading them by name. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/geo/arguments.h"
#include "commands/zset/shared.h"
#include "dispatch/command.h"
#include "net/reply.h"

static bool parsePlaces(Client *client, const Slice *words, ZsetEntry *entries, size_t count) {
    for (size_t i = 0; i < count; i++, words += 3) {
        GeoPoint point;
        if (!argumentGeoPoint(client, words, &point)) {
            return false;
        }
        entries[i] = (ZsetEntry){words[2], geoEncode(point)};
    }
    return true;
}

static void geoaddCommand(Client *client) {
    AddOptions options = {0};
    size_t first = 2;
    while (first < client->argc && parseBasicAddOption(client->argv[first], &options)) {
        first++;
    }
    size_t count = (client->argc - first) / 3;
    if (count == 0 || first + count * 3 != client->argc ||
        (options.rules.only_new && options.rules.only_existing)) {
        replySyntaxError(client);
        return;
    }
    ZsetEntry *entries = memAlloc(count * sizeof *entries);
    if (parsePlaces(client, client->argv + first, entries, count)) {
        addEntries(client, entries, count, options);
    }
    memFree(entries);
}

static void replyForEachPlace(Client *client, void (*reply)(Client *, GeoPoint),
                              void (*reply_missing)(Client *)) {
    Object *zset;
    if (!lookupForRead(client, client->argv[1], OBJECT_ZSET, &zset)) {
        return;
    }
    replyArray(client, client->argc - 2);
    for (size_t i = 2; i < client->argc; i++) {
        GeoPoint point;
        if (geoFindMember(zset, client->argv[i], &point)) {
            reply(client, point);
        } else {
            reply_missing(client);
        }
    }
}

static void geoposCommand(Client *client) {
    replyForEachPlace(client, replyGeoPoint, replyNullArray);
}

static void replyHash(Client *client, GeoPoint point) {
    char hash[GEO_HASH_LENGTH];
    geoFormatHash(point, hash);
    replyBulk(client, (Slice){hash, sizeof hash});
}

static void geohashCommand(Client *client) {
    replyForEachPlace(client, replyHash, replyNull);
}

static void geodistCommand(Client *client) {
    double metres_per_unit = 1;
    Object *zset;
    if (client->argc > 5) {
        replySyntaxError(client);
        return;
    }
    if ((client->argc == 5 && !argumentGeoUnit(client, client->argv[4], &metres_per_unit)) ||
        !lookupForRead(client, client->argv[1], OBJECT_ZSET, &zset)) {
        return;
    }
    GeoPoint from;
    GeoPoint to;
    if (geoFindMember(zset, client->argv[2], &from) && geoFindMember(zset, client->argv[3], &to)) {
        replyGeoDistance(client, geoDistance(from, to) / metres_per_unit);
    } else {
        replyNull(client);
    }
}

static const Command commands[] = {
    {"geoadd", geoaddCommand, -5, CMD_WRITE | CMD_DENYOOM, .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)},
     .since = "3.2.0", .syntax = "key [NX|XX] [CH] <longitude:double latitude:double member>...",
     .summary = "Puts named places into a sorted set, or moves them."},
    {"geopos", geoposCommand, -2, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .prefetch = prefetchMember, .since = "3.2.0", .syntax = "key [member...]",
     .summary = "Gives the longitude and latitude of places."},
    {"geohash", geohashCommand, -2, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .prefetch = prefetchMember, .since = "3.2.0", .syntax = "key [member...]",
     .summary = "Gives the standard geohash of places."},
    {"geodist", geodistCommand, -4, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)}, .since = "3.2.0",
     .syntax = "key member1 member2 [M|KM|FT|MI]",
     .summary = "Measures the great circle between two places."},
};

const CommandFamily geo_place_commands = {"geo", ACL_GEO, commands, COUNT_OF(commands)};
