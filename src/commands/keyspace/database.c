/* Commands on whole databases. */
#include "commands/keyspace/database.h"

#include <limits.h>

#include "commands/arguments.h"
#include "config/settings/memory.h"
#include "dispatch/call.h"
#include "net/reply.h"
#include "store/recency.h"

static void (*flush_all_listener)(void);

void flushOnFlushAll(void (*listener)(void)) {
    flush_all_listener = listener;
}

static bool checkIndex(Client *client, int64_t id) {
    if (id < 0 || id >= dbCount()) {
        replyError(client, "ERR DB index is out of range");
        return false;
    }
    return true;
}

bool argumentDatabase(Client *client, Slice text, Db **db) {
    int64_t id;
    if (!argumentInRange(client, text, INT_MIN, INT_MAX, &id, NULL) || !checkIndex(client, id)) {
        return false;
    }
    *db = dbAt((int)id);
    return true;
}

static void selectCommand(Client *client) {
    if (argumentDatabase(client, client->argv[1], &client->db)) {
        replyOk(client);
    }
}

static void swapdbCommand(Client *client) {
    int64_t a;
    int64_t b;
    if (argumentInRange(client, client->argv[1], INT_MIN, INT_MAX, &a, "ERR invalid first DB index") &&
        argumentInRange(client, client->argv[2], INT_MIN, INT_MAX, &b, "ERR invalid second DB index") &&
        checkIndex(client, a) && checkIndex(client, b)) {
        if (a != b) {
            dbSwap(dbAt((int)a), dbAt((int)b));
        }
        replyOk(client);
    }
}

static void dbsizeCommand(Client *client) {
    recencyNoteReadOfAll();
    replyInteger(client, (int64_t)dbSize(client->db));
}

static bool flush(Client *client, Db *db) {
    bool is_lazy =
        client->argc == 1 ? memory_settings.lazyfree_lazy_user_flush : sliceIs(client->argv[1], "async");
    if (client->argc > 2 || (client->argc == 2 && !is_lazy && !sliceIs(client->argv[1], "sync"))) {
        replySyntaxError(client);
        return false;
    }
    dbFlush(db, is_lazy);
    replyOk(client);
    return true;
}

static void flushdbCommand(Client *client) {
    flush(client, client->db);
}

static void flushallCommand(Client *client) {
    if (flush(client, NULL) && flush_all_listener != NULL && dispatchCurrentClient()->kind != CLIENT_REPLAY) {
        flush_all_listener();
    }
}

#define ON_ALL_SHARDS "request_policy:all_shards response_policy:all_succeeded"

static const Command commands[] = {
    {"select", selectCommand, 2, CMD_LOADING | CMD_STALE | CMD_FAST, ACL_CONNECTION, .group = "connection",
     .since = "1.0.0", .syntax = "index:integer", .summary = "Switches the connection to another database."},
    {"swapdb", swapdbCommand, 3, CMD_WRITE | CMD_FAST, ACL_KEYSPACE | ACL_DANGEROUS, .since = "4.0.0",
     .syntax = "index1:integer index2:integer", .summary = "Exchanges the contents of two databases."},
    {"dbsize", dbsizeCommand, 1, CMD_READONLY | CMD_FAST, ACL_KEYSPACE, .since = "1.0.0",
     .tips = "request_policy:all_shards response_policy:agg_sum",
     .summary = "Counts the keys of the database."},
    {"flushdb", flushdbCommand, -1, CMD_WRITE, ACL_KEYSPACE | ACL_DANGEROUS, .since = "1.0.0",
     .syntax = "[ASYNC|SYNC]", .tips = ON_ALL_SHARDS, .summary = "Deletes every key of the database."},
    {"flushall", flushallCommand, -1, CMD_WRITE, ACL_KEYSPACE | ACL_DANGEROUS, .since = "1.0.0",
     .syntax = "[ASYNC|SYNC]", .tips = ON_ALL_SHARDS, .summary = "Deletes every key of every database."},
};

const CommandFamily database_commands = {"server", 0, commands, COUNT_OF(commands)};
