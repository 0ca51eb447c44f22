#include "commands/members/common.h"

#include "base/random.h"
#include "commands/arguments.h"
#include "commands/scan.h"
#include "commands/work_limits.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "store/events.h"
#include "types/member_entry.h"
#include "types/set.h"

static inline void replyMember(Client *client, Member member, MemberParts parts) {
    if (parts & PART_NAME) {
        replyBulk(client, member.name);
    }
    if (parts & PART_VALUE) {
        replyBulk(client, member.value);
    }
}

void replyMembers(Client *client, const Object *object, MemberParts parts) {
    MemberIterator iterator = membersIterateLive(object, expiryHorizon());
    for (Member member; membersNext(&iterator, &member);) {
        replyMember(client, member, parts);
    }
}

void replyMemberCount(Client *client, ObjectType type) {
    Object *object;
    if (lookupForRead(client, client->argv[1], type, &object)) {
        replyInteger(client, object ? (int64_t)membersCount(object) : 0);
    }
}

/* --- Single fields --- */

Object *expireNamedFields(Client *client, Object *hash, FieldNames names) {
    return fieldsExpireNamed(client->db, hash, names, client->command->flags & CMD_WRITE);
}

void replyFieldValue(Client *client, const HashField *field) {
    if (field) {
        replyBulk(client, field->value);
    } else {
        replyNull(client);
    }
}

/* --- Random members --- */

static void replyRandomLiveField(Client *client, const Object *hash) {
    MemberArray picks = membersPick(hash, 1, expiryHorizon());
    if (picks.count > 0) {
        replyBulk(client, picks.items[0].name);
    } else {
        replyNull(client);
    }
    memberArrayFree(&picks);
}

void replyRandomMember(Client *client, ObjectType type) {
    Object *object;
    if (!lookupForRead(client, client->argv[1], type, &object)) {
        return;
    }
    MemberDigits digits;
    if (object && timedHashMayHaveDue(object, expiryHorizon())) {
        replyRandomLiveField(client, object);
    } else if (object) {
        replyBulk(client, membersRandom(object, &digits).name);
    } else {
        replyNull(client);
    }
}

/* RESP3 puts each name and value in an array of their own. */
static void replyPicksHeader(Client *client, size_t count, MemberParts parts) {
    replyArray(client, parts == PART_BOTH && client->protocol == 2 ? 2 * count : count);
}

static void replyPick(Client *client, Member member, MemberParts parts) {
    if (parts == PART_BOTH && client->protocol > 2) {
        replyArray(client, 2);
    }
    replyMember(client, member, parts);
}

/* Frees the array. */
static void replyPicks(Client *client, MemberArray picks, MemberParts parts) {
    replyPicksHeader(client, picks.count, parts);
    for (size_t i = 0; i < picks.count; i++) {
        replyPick(client, picks.items[i], parts);
    }
    memberArrayFree(&picks);
}

static void replyFewPicks(Client *client, const Object *object, size_t count, MemberParts parts) {
    replyPicksHeader(client, count, parts);
    MemberDigits digits;
    for (size_t i = 0; i < count; i++) {
        replyPick(client, membersRandom(object, &digits), parts);
    }
}

/* Listing all the members first makes each pick cheap, and tells how large the reply will be. */
static void replyManyPicks(Client *client, const Object *object, size_t count, MemberParts parts) {
    if (!checkRepeatedPicks(client, count, membersCount(object), 0)) {
        return;
    }
    MemberArray all = membersAll(object, expiryHorizon());
    size_t bytes = 0;
    for (size_t i = 0; i < all.count; i++) {
        bytes += all.items[i].name.length + (parts & PART_VALUE ? all.items[i].value.length : 0);
    }
    if (all.count == 0) {
        replyArray(client, 0);
    } else if (checkRepeatedPicks(client, count, all.count, bytes)) {
        replyPicksHeader(client, count, parts);
        for (size_t i = 0; i < count; i++) {
            replyPick(client, all.items[randomBelow(all.count)], parts);
        }
    }
    memberArrayFree(&all);
}

static void replyRepeatedPicks(Client *client, const Object *object, size_t count, MemberParts parts) {
    enum {
        FEW_LISTPACK_PICKS = 4 /* each of them walks the listpack */
    };
    bool is_listpack = !membersAreInTable(object) && objectEncoding(object) != ENCODING_INTSET;
    bool are_few = count <= (is_listpack ? FEW_LISTPACK_PICKS : membersCount(object));
    MemberArray picks;
    if (are_few && !timedHashMayHaveDue(object, expiryHorizon())) {
        replyFewPicks(client, object, count, parts);
    } else if (are_few && !is_listpack && membersDraw(object, count, expiryHorizon(), &picks)) {
        replyPicks(client, picks, parts);
    } else {
        replyManyPicks(client, object, count, parts);
    }
}

void replyRandomMembers(Client *client, ObjectType type, int64_t count, MemberParts parts) {
    Object *object;
    if (!lookupForRead(client, client->argv[1], type, &object)) {
        return;
    }
    size_t picks = (size_t)(count < 0 ? -count : count);
    if (!object || picks == 0) {
        replyArray(client, 0);
    } else if (count > 0) {
        replyPicks(client, membersPick(object, picks, expiryHorizon()), parts);
    } else {
        replyRepeatedPicks(client, object, picks, parts);
    }
}

/* --- Scanning --- */

static void offerName(void *entry, void *scan) {
    scanOffer(scan, entryName(entry));
}

static void offerPair(void *entry, void *scan) {
    if (scanOffer(scan, entryName(entry))) {
        scanAdd(scan, entryValue(entry));
    }
}

static void offerTimedPair(void *entry, void *context) {
    Scan *scan = context;
    if (fieldIsDue(timedEntryDeadline(entry), expiryHorizon())) {
        scan->visited++;
    } else if (scanOffer(scan, entryName(entry))) {
        scanAdd(scan, timedEntryValue(entry));
    }
}

static void offerAll(Scan *scan, const Object *object) {
    MemberIterator iterator = membersIterateLive(object, expiryHorizon());
    for (Member member; membersNext(&iterator, &member);) {
        if (scanOffer(scan, member.name) && objectType(object) == OBJECT_HASH) {
            scanAdd(scan, member.value);
        }
    }
}

void scanMembers(Client *client, ObjectType type) {
    Scan scan;
    Object *object;
    if (!scanParseCursor(client, client->argv[2], &scan) ||
        !lookupForRead(client, client->argv[1], type, &object) ||
        (object && !scanParseOptions(client, 3, &scan))) {
        return;
    }
    if (object && objectEncoding(object) == ENCODING_HASHTABLE) {
        scanTable(&scan, objectPayload(object), type == OBJECT_HASH ? offerPair : offerName);
    } else if (object && objectEncoding(object) == ENCODING_TIMED_TABLE) {
        scanTable(&scan, objectPayload(object), offerTimedPair);
    } else if (object) {
        offerAll(&scan, object);
    }
    scanReply(client, &scan);
}

/* --- Removing --- */

void membersShrank(Db *db, Slice key, const Object *object, const char *event) {
    bool is_empty = membersCount(object) == 0;
    dbKeyChanged(db, key, objectType(object) == OBJECT_HASH ? NOTIFY_HASH : NOTIFY_SET, event);
    if (is_empty) {
        dbDeleteEmptied(db, key);
    }
}

void removeMembers(Client *client, ObjectType type, const char *event) {
    Object *object;
    if (!lookupForWrite(client, client->argv[1], type, &object)) {
        return;
    }
    object = withoutDueFields(client, object, (FieldNames){client->argv + 2, client->argc - 2, 1});
    int64_t removed = 0;
    for (size_t i = 2; object && i < client->argc; i++) {
        Slice name = client->argv[i];
        removed += type == OBJECT_HASH ? fieldRemove(client->db, &object, name) : setRemove(object, name);
    }
    if (removed > 0) {
        membersShrank(client->db, client->argv[1], object, event);
    }
    replyInteger(client, removed);
}

/* --- Prefetching --- */

static inline bool prefetchEvery(size_t stride, const Object *object, const Slice *argv, size_t argc,
                                 unsigned step) {
    enum {
        LAST_ARGUMENT = 17 /* more would push the earlier ones out of the cache */
    };
    bool wants_more = false;
    for (size_t i = 2; i < argc && i <= LAST_ARGUMENT; i += stride) {
        wants_more |= membersPrefetch(object, argv[i], step);
    }
    return wants_more;
}

bool prefetchNames(const Object *object, const Slice *argv, size_t argc, unsigned step) {
    return prefetchEvery(1, object, argv, argc, step);
}

bool prefetchPairs(const Object *object, const Slice *argv, size_t argc, unsigned step) {
    return prefetchEvery(2, object, argv, argc, step);
}
