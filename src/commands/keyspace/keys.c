/* Commands on a key of any type. */
#include "commands/arguments.h"
#include "commands/keyspace/database.h"
#include "config/settings/memory.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "store/access.h"
#include "store/events.h"

static void deleteKeys(Client *client, bool is_lazy) {
    int64_t deleted = 0;
    for (size_t i = 1; i < client->argc; i++) {
        if (dbLookupWrite(client->db, client->argv[i]) != NULL) {
            dbDeleteWith(client->db, client->argv[i], is_lazy);
            dbKeyChanged(client->db, client->argv[i], NOTIFY_GENERIC, "del");
            deleted++;
        }
    }
    replyInteger(client, deleted);
}

static void delCommand(Client *client) {
    deleteKeys(client, memory_settings.lazyfree_lazy_user_del);
}

static void unlinkCommand(Client *client) {
    deleteKeys(client, true);
}

static void countKeys(Client *client, Object *(*look_up)(Db *db, Slice key)) {
    int64_t found = 0;
    for (size_t i = 1; i < client->argc; i++) {
        found += look_up(client->db, client->argv[i]) != NULL;
    }
    replyInteger(client, found);
}

static void existsCommand(Client *client) {
    countKeys(client, dbInspect);
}

static void touchCommand(Client *client) {
    /* Touching is this command's whole purpose, so CLIENT NO-TOUCH does not bind it. */
    bool was_untouched = access_is_untouched;
    access_is_untouched = false;
    countKeys(client, dbLookupRead);
    access_is_untouched = was_untouched;
}

static void typeCommand(Client *client) {
    const Object *object = dbInspect(client->db, client->argv[1]);
    replyStatus(client, object != NULL ? objectTypeName(objectType(object)) : "none");
}

/* The value keeps its deadline and its record of use. */
static void moveValue(Db *from, Slice old_key, Db *to, Slice new_key) {
    Object *object = dbTake(from, old_key);
    uint32_t access = objectAccess(object);
    dbDelete(to, new_key);
    objectSetAccess(dbSet(to, new_key, object, objectDeadline(object)), access);
}

static void renameKey(Client *client, bool may_replace) {
    Slice old_key = client->argv[1];
    Slice new_key = client->argv[2];
    if (dbLookupWrite(client->db, old_key) == NULL) {
        replyError(client, "ERR no such key");
        return;
    }
    bool is_taken = dbLookupWrite(client->db, new_key) != NULL;
    bool is_renamed = !sliceEquals(old_key, new_key) && (may_replace || !is_taken);
    if (is_renamed) {
        moveValue(client->db, old_key, client->db, new_key);
        dbKeyChanged(client->db, old_key, NOTIFY_GENERIC, "rename_from");
        dbKeyChanged(client->db, new_key, NOTIFY_GENERIC, "rename_to");
    }
    if (may_replace) {
        replyOk(client);
    } else {
        replyInteger(client, is_renamed);
    }
}

static void renameCommand(Client *client) {
    renameKey(client, true);
}

static void renamenxCommand(Client *client) {
    renameKey(client, false);
}

static void replySameObject(Client *client) {
    replyError(client, "ERR source and destination objects are the same");
}

static void moveCommand(Client *client) {
    Slice key = client->argv[1];
    Db *target;
    if (!argumentDatabase(client, client->argv[2], &target)) {
        return;
    }
    if (target == client->db) {
        replySameObject(client);
        return;
    }
    bool is_moved = dbLookupWrite(client->db, key) != NULL && dbLookupWrite(target, key) == NULL;
    if (is_moved) {
        moveValue(client->db, key, target, key);
        dbKeyChanged(client->db, key, NOTIFY_GENERIC, "move_from");
        dbKeyChanged(target, key, NOTIFY_GENERIC, "move_to");
    }
    replyInteger(client, is_moved);
}

static void copyCommand(Client *client) {
    Slice new_key = client->argv[2];
    Db *target = client->db;
    bool may_replace = false;
    for (size_t i = 3; i < client->argc; i++) {
        if (sliceIs(client->argv[i], "replace")) {
            may_replace = true;
        } else if (!sliceIs(client->argv[i], "db") || i + 1 == client->argc) {
            replySyntaxError(client);
            return;
        } else if (!argumentDatabase(client, client->argv[++i], &target)) {
            return;
        }
    }
    if (target == client->db && sliceEquals(client->argv[1], new_key)) {
        replySameObject(client);
        return;
    }
    const Object *source = dbLookupRead(client->db, client->argv[1]);
    bool is_copied = source != NULL && (dbLookupWrite(target, new_key) == NULL || may_replace);
    if (is_copied) {
        dbDelete(target, new_key);
        dbSet(target, new_key, objectCopy(source), objectDeadline(source));
        dbKeyChanged(target, new_key, NOTIFY_GENERIC, "copy_to");
    }
    replyInteger(client, is_copied);
}

#define SUMMED "request_policy:multi_shard response_policy:agg_sum"

enum {
    TAKEN_AWAY = KEY_RW | KEY_ACCESS | KEY_DELETE
};

static const Command commands[] = {
    {"del", delCommand, -2, CMD_WRITE, .keys = {KEYS_FROM(1, -1, 1, KEY_RM | KEY_DELETE)}, .since = "1.0.0",
     .syntax = "key...", .tips = SUMMED, .summary = "Deletes keys."},
    {"unlink", unlinkCommand, -2, CMD_WRITE | CMD_FAST, .keys = {KEYS_FROM(1, -1, 1, KEY_RM | KEY_DELETE)},
     .since = "4.0.0", .syntax = "key...", .tips = SUMMED,
     .summary = "Deletes keys, and frees large values in the background."},
    {"exists", existsCommand, -2, CMD_READONLY | CMD_FAST, .keys = {KEYS_FROM(1, -1, 1, KEY_RO)},
     .since = "1.0.0", .syntax = "key...", .tips = SUMMED, .summary = "Counts how many of the keys exist."},
    {"touch", touchCommand, -2, CMD_READONLY | CMD_FAST, .keys = {KEYS_FROM(1, -1, 1, KEY_RO)},
     .since = "3.2.1", .syntax = "key...", .tips = SUMMED,
     .summary = "Marks keys as just used, and counts those that exist."},
    {"type", typeCommand, 2, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, KEY_RO)}, .since = "1.0.0",
     .syntax = "key", .summary = "Names the type of a key's value."},
    {"rename", renameCommand, 3, CMD_WRITE, .keys = {KEY_AT(1, TAKEN_AWAY), KEY_AT(2, KEY_OW | KEY_UPDATE)},
     .since = "1.0.0", .syntax = "key newkey:key",
     .summary = "Gives a key a new name, replacing what had it."},
    {"renamenx", renamenxCommand, 3, CMD_WRITE | CMD_FAST,
     .keys = {KEY_AT(1, TAKEN_AWAY), KEY_AT(2, KEY_OW | KEY_INSERT)}, .since = "1.0.0",
     .syntax = "key newkey:key", .summary = "Gives a key a new name, unless that is taken."},
    {"move", moveCommand, 3, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_UPDATE)},
     .since = "1.0.0", .syntax = "key db:integer",
     .summary = "Takes a key to another database, unless it is there."},
    {"copy", copyCommand, -3, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS), KEY_AT(2, KEY_OW | KEY_UPDATE)}, .since = "6.2.0",
     .syntax = "source:key destination:key [DB destination-db:integer] [REPLACE]",
     .summary = "Stores a key's value and deadline under a second key."},
};

const CommandFamily key_commands = {"generic", ACL_KEYSPACE, commands, COUNT_OF(commands)};
