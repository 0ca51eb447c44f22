/* DEBUG: looking inside the server, for tests. It needs enable-debug-command. */
#include <inttypes.h>
#include <stdio.h>
#include <time.h>

#include "aof/append/flush.h"
#include "aof/load/load.h"
#include "commands/admin/sample_replies.h"
#include "commands/arguments.h"
#include "commands/work_limits.h"
#include "config/settings/aof.h"
#include "dispatch/blocking.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/file.h"
#include "os/log.h"
#include "rdb/dump.h"
#include "script/call.h"
#include "store/access.h"
#include "store/digest.h"
#include "store/events.h"
#include "store/expiry.h"

static void replyDigest(Client *client, Digest digest) {
    char hex[SHA1_HEX_LENGTH + 1];
    for (size_t i = 0; i < SHA1_SIZE; i++) {
        (void)snprintf(hex + 2 * i, 3, "%02x", digest.bytes[i]);
    }
    replyStatus(client, hex);
}

static void digestCommand(Client *client) {
    replyDigest(client, digestOfAllData());
}

static void digestValueCommand(Client *client) {
    if (!checkRepeatedKeys(client, client->argv + 2, client->argc - 2)) {
        return;
    }
    replyArray(client, client->argc - 2);
    for (size_t i = 2; i < client->argc; i++) {
        const Object *object = dbPeek(client->db, client->argv[i]);
        replyDigest(client, object != NULL ? digestOfValue(object) : (Digest){0});
    }
}

/* With the log off, the file is the one that BGREWRITEAOF wrote, or that was left when it was turned off. */
static bool replaceDataFromLog(void) {
    const char *path = aof_settings.appendfilename;
    if (!fileExists(path)) {
        serverLog(LEVEL_WARNING, "DEBUG LOADAOF changed nothing, as there is no %s. BGREWRITEAOF writes one.",
                  path);
        return false;
    }
    AofLoadResult result;
    dbFlush(NULL, false);
    bool is_loaded = loadAppendOnlyFile(path, &(AofLoadOptions){.read_only = true}, &result);
    if (!is_loaded && aof_settings.appendonly) {
        serverPanic("DEBUG LOADAOF could not load the log, and the data in memory is now incomplete");
    }
    return is_loaded;
}

static void loadaofCommand(Client *client) {
    if (!blockIsAllowed(client)) {
        /* The effects of the enclosing transaction have not reached the log yet. */
        replyError(client, "ERR DEBUG LOADAOF is not allowed inside a transaction");
        return;
    }
    if (aof_settings.appendonly && !aofFlushNow()) {
        replyError(client, "ERR the log is not on, or cannot be written");
        return;
    }
    if (!replaceDataFromLog()) {
        replyError(client, "ERR Error trying to load the AOF files, check server logs.");
        return;
    }
    serverLog(LEVEL_NOTICE, "Append Only File loaded by DEBUG LOADAOF");
    replyOk(client);
}

static void sleepCommand(Client *client) {
    enum {
        LONGEST_SECONDS = 86400
    };
    double seconds;
    if (!argumentDouble(client, client->argv[2], &seconds, NULL)) {
        return;
    }
    if (seconds > 0) {
        seconds = seconds < LONGEST_SECONDS ? seconds : LONGEST_SECONDS;
        struct timespec span = {(time_t)seconds, (long)((seconds - (double)(time_t)seconds) * 1e9)};
        nanosleep(&span, NULL);
    }
    replyOk(client);
}

static void setActiveExpireCommand(Client *client) {
    int64_t is_enabled;
    if (argumentInt64(client, client->argv[2], &is_enabled, NULL)) {
        expiryEnableSweep(is_enabled != 0);
        replyOk(client);
    }
}

static void setDisableDenyScriptsCommand(Client *client) {
    int64_t allows = 0;
    scriptAllowDebugCommands(parseInt64(client->argv[2], &allows) && allows != 0);
    replyOk(client);
}

static void objectCommand(Client *client) {
    const Object *object = dbPeek(client->db, client->argv[2]);
    if (object == NULL) {
        replyError(client, "ERR no such key");
        return;
    }
    Buffer text = {0};
    bufferPrintf(
        &text,
        "Value at:0x0 refcount:1 encoding:%s serializedlength:%zu lru:%" PRIu32 " lru_seconds_idle:%" PRId64,
        objectEncodingName(object), rdbValueSize(object), objectAccess(object), accessIdleSeconds(object));
    replyStatus(client, bufferText(&text));
    bufferFree(&text);
}

/* `size` is negative to leave the value as long as its text. */
static void populateKey(Client *client, Slice key, int64_t number, int64_t size, Buffer *value) {
    if (dbLookupWrite(client->db, key) != NULL) {
        return;
    }
    value->length = 0;
    bufferPrintf(value, "value:%" PRId64, number);
    if (size > (int64_t)value->length) {
        size_t padding = (size_t)size - value->length;
        memset(bufferReserve(value, padding), 0, padding);
    }
    value->length = size >= 0 ? (size_t)size : value->length;
    dbSetString(client->db, key, bufferSlice(value), NO_DEADLINE);
    dbKeyChanged(client->db, key, NOTIFY_STRING, NULL);
    PROPAGATE_AS(client, SLICE("SET"), key, bufferSlice(value));
}

static void populateCommand(Client *client) {
    int64_t count;
    int64_t size = -1;
    if (client->argc > 5) {
        replySubcommandSyntaxError(client);
        return;
    }
    if (!argumentNonNegative(client, client->argv[2], &count, NULL) ||
        (client->argc == 5 && !(argumentNonNegative(client, client->argv[4], &size, NULL) &&
                                checkStringLength(client, (uint64_t)size, 0)))) {
        return;
    }
    Buffer key = {0};
    Buffer value = {0};
    for (int64_t number = 0; number < count; number++) {
        key.length = 0;
        bufferAppendSlice(&key, client->argc > 3 ? client->argv[3] : SLICE("key"));
        bufferPrintf(&key, ":%" PRId64, number);
        populateKey(client, bufferSlice(&key), number, size, &value);
    }
    bufferFree(&key);
    bufferFree(&value);
    replyOk(client);
}

static void logCommand(Client *client) {
    serverLog(LEVEL_WARNING, "DEBUG LOG: %.*s", SLICE_FORMAT(client->argv[2]));
    replyOk(client);
}

enum {
    DEBUGS = CMD_ADMIN | CMD_NOSCRIPT | CMD_STALE | CMD_PROTECTED,
    ANY_TIME = DEBUGS | CMD_LOADING
};

static const Command commands[] = {
    {"debug", NULL, -2, ANY_TIME, .since = "1.0.0", .summary = "Looks inside the server, for tests."},
    {"debug|digest", digestCommand, 2, DEBUGS, .since = "1.0.0", .summary = "Fingerprints all data."},
    {"debug|digest-value", digestValueCommand, -2, DEBUGS, .since = "5.0.0", .syntax = "[name...]",
     .summary = "Fingerprints the values of keys."},
    {"debug|loadaof", loadaofCommand, 2, DEBUGS, .since = "1.0.0",
     .summary = "Empties the databases and replays the log."},
    {"debug|sleep", sleepCommand, 3, ANY_TIME, .since = "1.0.0", .syntax = "seconds:double",
     .summary = "Stops the whole server for a while."},
    {"debug|set-active-expire", setActiveExpireCommand, 3, ANY_TIME, .since = "2.6.0",
     .syntax = "enabled:integer", .summary = "With 0, keys expire only when they are looked up."},
    {"debug|set-disable-deny-scripts", setDisableDenyScriptsCommand, 3, ANY_TIME, .since = "7.0.0",
     .syntax = "enabled:integer",
     .summary = "With 1, scripts may call the DEBUG subcommands that touch no data."},
    {"debug|protocol", debugProtocolCommand, 3, ANY_TIME, .since = "6.0.0", .syntax = "type",
     .summary = "Gives a sample reply of one RESP type, for testing a client library."},
    {"debug|object", objectCommand, 3, DEBUGS, .since = "1.0.0", .syntax = "name",
     .summary = "Describes how a value is stored."},
    {"debug|populate", populateCommand, -3, DEBUGS, .since = "2.2.0",
     .syntax = "count:integer [prefix [size:integer]]",
     .summary = "Creates numbered strings, and logs them."},
    {"debug|log", logCommand, 3, ANY_TIME, .since = "4.0.0", .syntax = "message",
     .summary = "Writes a line to the server log."},
};

const CommandFamily debug_commands = {"server", 0, commands, COUNT_OF(commands)};
