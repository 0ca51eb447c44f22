/* Commands on the members of a set. */
#include "types/set.h"

#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/members/common.h"
#include "commands/results.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "store/events.h"

/* `set` is the key's, or NULL. Returns how many members are new. */
static int64_t addMembers(Db *db, Slice key, Object *set, const Slice *members, size_t count) {
    if (set) {
        setReserve(set, count);
    } else {
        set = dbAdd(db, key, setCreateFor(members[0], count));
    }
    int64_t added = 0;
    for (size_t i = 0; i < count; i++) {
        added += setAdd(set, members[i]);
    }
    if (added > 0) {
        dbKeyChanged(db, key, NOTIFY_SET, "sadd");
    }
    return added;
}

static void saddCommand(Client *client) {
    Object *set;
    if (lookupForWrite(client, client->argv[1], OBJECT_SET, &set)) {
        replyInteger(client,
                     addMembers(client->db, client->argv[1], set, client->argv + 2, client->argc - 2));
    }
}

static void sremCommand(Client *client) {
    removeMembers(client, OBJECT_SET, "srem");
}

static void smoveCommand(Client *client) {
    Slice member = client->argv[3];
    Object *source;
    Object *destination;
    if (!lookupForWrite(client, client->argv[1], OBJECT_SET, &source) ||
        (source && !lookupForWrite(client, client->argv[2], OBJECT_SET, &destination))) {
        return;
    }
    if (!source || source == destination) {
        replyInteger(client, source && setContains(source, member));
        return;
    }
    bool moves = setRemove(source, member);
    if (moves) {
        membersShrank(client->db, client->argv[1], source, "srem");
        addMembers(client->db, client->argv[2], destination, &member, 1);
    }
    replyInteger(client, moves);
}

static void sismemberCommand(Client *client) {
    Object *set;
    if (lookupForRead(client, client->argv[1], OBJECT_SET, &set)) {
        replyInteger(client, set && setContains(set, client->argv[2]));
    }
}

static void smismemberCommand(Client *client) {
    Object *set;
    if (!lookupForRead(client, client->argv[1], OBJECT_SET, &set)) {
        return;
    }
    replyArray(client, client->argc - 2);
    for (size_t i = 2; i < client->argc; i++) {
        replyInteger(client, set && setContains(set, client->argv[i]));
    }
}

static void scardCommand(Client *client) {
    replyMemberCount(client, OBJECT_SET);
}

static void smembersCommand(Client *client) {
    Object *set;
    if (!lookupForRead(client, client->argv[1], OBJECT_SET, &set)) {
        return;
    }
    replySet(client, set ? membersCount(set) : 0);
    if (set) {
        replyMembers(client, set, PART_NAME);
    }
}

/* The names may point into the set, so they are replied and logged before they are removed. */
static void popNames(Client *client, Object *set, const Slice *names, size_t count) {
    propagateItems(client, SLICE("SREM"), client->argv[1], names, count);
    for (size_t i = 0; i < count; i++) {
        replyBulk(client, names[i]);
        setRemove(set, names[i]);
    }
    membersShrank(client->db, client->argv[1], set, "spop");
}

static void popOne(Client *client) {
    Object *set;
    if (!lookupForWrite(client, client->argv[1], OBJECT_SET, &set)) {
        return;
    }
    if (!set) {
        replyNull(client);
        return;
    }
    MemberDigits digits;
    Slice name = membersRandom(set, &digits).name;
    popNames(client, set, &name, 1);
}

static void popSome(Client *client, Object *set, size_t count) {
    MemberArray picks = membersPick(set, count, NOTHING_DUE);
    Slice *names = memAlloc(count * sizeof *names);
    for (size_t i = 0; i < count; i++) {
        names[i] = picks.items[i].name;
    }
    replySet(client, count);
    popNames(client, set, names, count);
    memFree(names);
    memberArrayFree(&picks);
}

static void popAll(Client *client, const Object *set) {
    Slice key = client->argv[1];
    replySet(client, membersCount(set));
    replyMembers(client, set, PART_NAME);
    dbKeyChanged(client->db, key, NOTIFY_SET, "spop");
    dbDeleteEmptied(client->db, key);
    PROPAGATE_AS(client, SLICE("DEL"), key);
}

static void popCounted(Client *client) {
    int64_t count;
    Object *set;
    if (!argumentNonNegative(client, client->argv[2], &count, NULL) ||
        !lookupForWrite(client, client->argv[1], OBJECT_SET, &set)) {
        return;
    }
    if (!set || count == 0) {
        replySet(client, 0);
    } else if ((size_t)count < membersCount(set)) {
        popSome(client, set, (size_t)count);
    } else {
        popAll(client, set);
    }
}

static void spopCommand(Client *client) {
    if (client->argc == 2) {
        popOne(client);
    } else if (client->argc == 3) {
        popCounted(client);
    } else {
        replySyntaxError(client);
    }
}

static void srandmemberCommand(Client *client) {
    int64_t count;
    if (client->argc == 2) {
        replyRandomMember(client, OBJECT_SET);
    } else if (client->argc > 3) {
        replySyntaxError(client);
    } else if (argumentInRange(client, client->argv[2], -INT64_MAX, INT64_MAX, &count, NULL)) {
        replyRandomMembers(client, OBJECT_SET, count, PART_NAME);
    }
}

static void sscanCommand(Client *client) {
    scanMembers(client, OBJECT_SET);
}

enum {
    READ_KEY = KEY_RO | KEY_ACCESS,
    TAKEN_KEY = KEY_RW | KEY_ACCESS | KEY_DELETE
};

static const Command commands[] = {
    {"sadd", saddCommand, -3, CMD_WRITE | CMD_DENYOOM | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_INSERT)},
     .prefetch = prefetchNames, .since = "1.0.0", .syntax = "key member...",
     .summary = "Puts members in a set, and counts those that are new."},
    {"srem", sremCommand, -3, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_DELETE)},
     .prefetch = prefetchNames, .since = "1.0.0", .syntax = "key member...",
     .summary = "Takes members out of a set."},
    {"smove", smoveCommand, 4, CMD_WRITE | CMD_FAST,
     .keys = {KEY_AT(1, TAKEN_KEY), KEY_AT(2, KEY_RW | KEY_INSERT)}, .since = "1.0.0",
     .syntax = "source:key destination:key member",
     .summary = "Carries a member from one set over to another."},
    {"sismember", sismemberCommand, 3, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, KEY_RO)},
     .prefetch = prefetchNames, .since = "1.0.0", .syntax = "key member",
     .summary = "Tells whether a set has a member."},
    {"smismember", smismemberCommand, -3, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, READ_KEY)},
     .prefetch = prefetchNames, .since = "6.2.0", .syntax = "key member...",
     .summary = "Tells for each of several members whether a set has it."},
    {"scard", scardCommand, 2, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, KEY_RO)}, .since = "1.0.0",
     .syntax = "key", .summary = "Counts the members of a set."},
    {"smembers", smembersCommand, 2, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "1.0.0",
     .syntax = "key", .summary = "Reads a whole set.", .tips = "nondeterministic_output_order"},
    {"spop", spopCommand, -2, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, TAKEN_KEY)}, .since = "1.0.0",
     .syntax = "key [count:integer]", .summary = "Takes members out of a set at random.",
     .tips = "nondeterministic_output"},
    {"srandmember", srandmemberCommand, -2, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "1.0.0",
     .syntax = "key [count:integer]",
     .summary = "Picks members of a set at random; a negative count allows repeats.",
     .tips = "nondeterministic_output"},
    {"sscan", sscanCommand, -3, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "2.8.0",
     .syntax = "key cursor:integer [MATCH pattern:pattern] [COUNT count:integer]",
     .summary = "Walks through a set, a few members for each call.", .tips = "nondeterministic_output"},
};

const CommandFamily set_commands = {"set", ACL_SET, commands, COUNT_OF(commands)};
