/* The EXPIRE and TTL families. */
#include "commands/deadline.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "os/clock.h"

static bool parseConditions(Client *client, unsigned *conditions) {
    for (size_t i = 3; i < client->argc; i++) {
        unsigned condition = deadlineConditionOf(client->argv[i]);
        if (condition == 0) {
            replyError(client, "ERR Unsupported option %.*s", SLICE_FORMAT(client->argv[i]));
            return false;
        }
        *conditions |= condition;
    }
    const char *conflict = deadlineConditionsConflict(*conditions);
    if (conflict != NULL) {
        replyError(client, "%s", conflict);
    }
    return conflict == NULL;
}

static void expire(Client *client, DeadlineForm form) {
    unsigned conditions = 0;
    int64_t deadline;
    if (!parseConditions(client, &conditions) ||
        !deadlineParse(client, client->argv[2], form, false, &deadline)) {
        return;
    }
    Object *object = dbLookupWrite(client->db, client->argv[1]);
    bool applies = object != NULL && deadlineConditionsHold(conditions, objectDeadline(object), deadline);
    if (applies) {
        deadlineApply(client, client->argv[1], object, deadline);
    }
    replyInteger(client, applies);
}

static void expireCommand(Client *client) {
    expire(client, DEADLINE_IN_SECONDS);
}

static void pexpireCommand(Client *client) {
    expire(client, DEADLINE_IN_MILLISECONDS);
}

static void expireatCommand(Client *client) {
    expire(client, DEADLINE_AT_SECOND);
}

static void pexpireatCommand(Client *client) {
    expire(client, DEADLINE_AT_MILLISECOND);
}

static void persistCommand(Client *client) {
    Object *object = dbLookupWrite(client->db, client->argv[1]);
    replyInteger(client, object != NULL && deadlineRemove(client, client->argv[1], object));
}

/* Replies with the time from `origin` to the deadline, rounded to `unit` milliseconds. */
static void replyDeadline(Client *client, int64_t origin, int64_t unit) {
    enum {
        NO_KEY = -2,
        NEVER = -1
    };
    const Object *object = dbInspect(client->db, client->argv[1]);
    if (object == NULL || objectDeadline(object) == NO_DEADLINE) {
        replyInteger(client, object == NULL ? NO_KEY : NEVER);
        return;
    }
    int64_t left = objectDeadline(object) > origin ? objectDeadline(object) - origin : 0;
    replyInteger(client, left / unit + (left % unit * 2 >= unit));
}

static void ttlCommand(Client *client) {
    replyDeadline(client, clockNow(), 1000);
}

static void pttlCommand(Client *client) {
    replyDeadline(client, clockNow(), 1);
}

static void expiretimeCommand(Client *client) {
    replyDeadline(client, 0, 1000);
}

static void pexpiretimeCommand(Client *client) {
    replyDeadline(client, 0, 1);
}

enum {
    WRITES = CMD_WRITE | CMD_FAST,
    READS = CMD_READONLY | CMD_FAST,
    UPDATED = KEY_RW | KEY_UPDATE,
    READ = KEY_RO | KEY_ACCESS,
};

static const Command commands[] = {
    {"expire", expireCommand, -3, WRITES, .keys = {KEY_AT(1, UPDATED)}, .since = "1.0.0",
     .syntax = "key seconds:integer [NX|XX|GT|LT]", .summary = "Has a key deleted after some seconds."},
    {"pexpire", pexpireCommand, -3, WRITES, .keys = {KEY_AT(1, UPDATED)}, .since = "2.6.0",
     .syntax = "key milliseconds:integer [NX|XX|GT|LT]",
     .summary = "Has a key deleted after some milliseconds."},
    {"expireat", expireatCommand, -3, WRITES, .keys = {KEY_AT(1, UPDATED)}, .since = "1.2.0",
     .syntax = "key unix-time-seconds:unix-time [NX|XX|GT|LT]",
     .summary = "Has a key deleted at a Unix second."},
    {"pexpireat", pexpireatCommand, -3, WRITES, .keys = {KEY_AT(1, UPDATED)}, .since = "2.6.0",
     .syntax = "key unix-time-milliseconds:unix-time [NX|XX|GT|LT]",
     .summary = "Has a key deleted at a Unix millisecond."},
    {"persist", persistCommand, 2, WRITES, .keys = {KEY_AT(1, UPDATED)}, .since = "2.2.0", .syntax = "key",
     .summary = "Takes a key's deadline away."},
    {"ttl", ttlCommand, 2, READS, .keys = {KEY_AT(1, READ)}, .since = "1.0.0", .syntax = "key",
     .tips = "nondeterministic_output", .summary = "Tells how many seconds a key has left."},
    {"pttl", pttlCommand, 2, READS, .keys = {KEY_AT(1, READ)}, .since = "2.6.0", .syntax = "key",
     .tips = "nondeterministic_output", .summary = "Tells how many milliseconds a key has left."},
    {"expiretime", expiretimeCommand, 2, READS, .keys = {KEY_AT(1, READ)}, .since = "7.0.0", .syntax = "key",
     .summary = "Tells a key's deadline in Unix seconds."},
    {"pexpiretime", pexpiretimeCommand, 2, READS, .keys = {KEY_AT(1, READ)}, .since = "7.0.0",
     .syntax = "key", .summary = "Tells a key's deadline in Unix milliseconds."},
};

const CommandFamily expire_commands = {"generic", ACL_KEYSPACE, commands, COUNT_OF(commands)};
