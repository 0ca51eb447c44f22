/* MIGRATE: sends keys to another server as RESTORE commands, and deletes each one that the other has
 * accepted.
 *
 * A value that is not classic goes in Redis's dialect first, and in Valkey's if its version is refused. */
#include <limits.h>

#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/migrate/target.h"
#include "commands/work_limits.h"
#include "dispatch/keys.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"
#include "rdb/dump.h"
#include "rdb/version.h"
#include "resp/encode.h"
#include "store/events.h"

enum {
    ARGUMENT_HOST = 1,
    ARGUMENT_PORT,
    ARGUMENT_KEY,
    ARGUMENT_DB,
    ARGUMENT_TIMEOUT,
    ARGUMENT_OPTIONS,
};

enum {
    DEFAULT_TIMEOUT_MS = 1000,
    KEY_FLAGS = KEY_RW | KEY_ACCESS | KEY_DELETE,
};

typedef struct MigrateOptions {
    bool copies;
    bool replaces;
    const Slice *credentials; /* a password, or a user and a password */
    size_t credential_count;
    size_t first_key; /* in argv */
    size_t key_count;
} MigrateOptions;

typedef struct SentKey {
    Slice name;
    bool has_other_dialect;
    bool is_resent;
} SentKey;

typedef struct Migration {
    Client *client;
    MigrateOptions options;
    int64_t db;
    Target *target;
    SentKey *sent_keys;
    size_t sent_count;
    Buffer restores;
    Buffer error; /* the first one, which becomes the reply */
} Migration;

/* Returns NULL, or the error. */
static const char *parseOptions(const Slice *argv, size_t argc, MigrateOptions *options) {
    *options = (MigrateOptions){.first_key = ARGUMENT_KEY, .key_count = 1};
    for (size_t i = ARGUMENT_OPTIONS; i < argc; i++) {
        size_t credential_count = sliceIs(argv[i], "auth") ? 1 : sliceIs(argv[i], "auth2") ? 2 : 0;
        if (sliceIs(argv[i], "copy")) {
            options->copies = true;
        } else if (sliceIs(argv[i], "replace")) {
            options->replaces = true;
        } else if (credential_count > 0 && i + credential_count < argc) {
            options->credentials = &argv[i + 1];
            options->credential_count = credential_count;
            i += credential_count;
        } else if (!sliceIs(argv[i], "keys")) {
            return "ERR syntax error";
        } else if (argv[ARGUMENT_KEY].length > 0) {
            return "ERR When using MIGRATE KEYS option, the key argument must be set to the empty string";
        } else {
            options->first_key = i + 1;
            options->key_count = argc - options->first_key;
            break;
        }
    }
    return NULL;
}

static void findMigrateKeys(const Slice *argv, size_t argc, KeyList *keys) {
    MigrateOptions options;
    parseOptions(argv, argc, &options);
    for (size_t i = 0; i < options.key_count; i++) {
        keyListAdd(keys, options.first_key + i, KEY_FLAGS);
    }
}

/* The target adds the time left to its own clock. If that overflows, Redis accepts the key and drops it. */
static const int64_t LATEST_DEADLINE_SENT = INT64_MAX - INT64_C(24) * 60 * 60 * 1000;

/* Returns the version of the payload. */
static int addRestore(Migration *migration, Slice key, const Object *object, RdbDialect dialect) {
    int64_t ttl = 0;
    if (objectDeadline(object) != NO_DEADLINE) {
        int64_t deadline =
            objectDeadline(object) < LATEST_DEADLINE_SENT ? objectDeadline(object) : LATEST_DEADLINE_SENT;
        ttl = deadline > clockNow() ? deadline - clockNow() : 1;
    }
    char digits[INT64_TEXT_SIZE];
    Buffer payload = {0};
    int version = rdbDumpValue(object, dialect, &payload);
    Slice argv[] = {
        SLICE("RESTORE"), key, {digits, formatInt64(digits, ttl)}, bufferSlice(&payload), SLICE("REPLACE")};
    respAppendCommand(&migration->restores, COUNT_OF(argv) - !migration->options.replaces, argv);
    bufferFree(&payload);
    return version;
}

static void gatherKeys(Migration *migration) {
    const MigrateOptions *options = &migration->options;
    migration->sent_keys = memAlloc((options->key_count + 1) * sizeof(SentKey));
    for (size_t i = 0; i < options->key_count; i++) {
        Slice key = migration->client->argv[options->first_key + i];
        const Object *object = dbLookupRead(migration->client->db, key);
        if (object != NULL) {
            int version = addRestore(migration, key, object, RDB_DIALECT_REDIS);
            migration->sent_keys[migration->sent_count++] =
                (SentKey){key, .has_other_dialect = version > RDB_VERSION_CLASSIC};
        }
    }
}

static void failOnSocket(Migration *migration, const char *activity) {
    if (migration->error.length == 0) {
        bufferPrintf(&migration->error, "IOERR error or timeout %s to target instance", activity);
    }
    targetClose(migration->target);
    migration->target = NULL;
}

static bool sendCommands(Migration *migration, Slice commands) {
    if (!targetSend(migration->target, commands)) {
        failOnSocket(migration, "writing");
    }
    return migration->target != NULL;
}

/* Only +OK counts: a key must not be deleted on the word of something that is not a server of our kind.
 * `key` is what the reply is about, or NULL. */
static bool readAcceptance(Migration *migration, SentKey *key) {
    Slice line;
    if (!targetReadLine(migration->target, &line) || line.length == 0) {
        failOnSocket(migration, "reading");
        return false;
    }
    if (sliceEquals(line, SLICE("+OK"))) {
        return true;
    }
    if (line.data[0] != '-') {
        failOnSocket(migration, "reading");
    } else if (key != NULL && key->has_other_dialect && !key->is_resent &&
               sliceStartsWith(line, SLICE("-ERR DUMP payload version"))) {
        key->is_resent = true;
    } else if (migration->error.length == 0) {
        bufferPrintf(&migration->error, "ERR Target instance replied with error: %.*s", (int)line.length - 1,
                     line.data + 1);
    }
    return false;
}

static bool ask(Migration *migration, Slice name, const Slice *arguments, size_t count) {
    Buffer command = {0};
    respAppendHeader(&command, '*', (int64_t)count + 1);
    respAppendBulk(&command, name);
    for (size_t i = 0; i < count; i++) {
        respAppendBulk(&command, arguments[i]);
    }
    bool accepted = sendCommands(migration, bufferSlice(&command)) && readAcceptance(migration, NULL);
    bufferFree(&command);
    return accepted;
}

/* Each step is confirmed before any key is sent, so that none can land in the wrong database. */
static bool prepareTarget(Migration *migration) {
    const MigrateOptions *options = &migration->options;
    if (options->credential_count > 0 &&
        !ask(migration, SLICE("AUTH"), options->credentials, options->credential_count)) {
        return false;
    }
    if (migration->target->selected_db == migration->db && migration->db >= 0) {
        return true;
    }
    if (!ask(migration, SLICE("SELECT"), &migration->client->argv[ARGUMENT_DB], 1)) {
        return false;
    }
    migration->target->selected_db = migration->db;
    return true;
}

static void deleteAcceptedKeys(Migration *migration) {
    Client *client = migration->client;
    Slice *deletion = memAlloc((migration->sent_count + 1) * sizeof(Slice));
    size_t argc = 0;
    deletion[argc++] = SLICE("DEL");
    for (size_t i = 0; i < migration->sent_count && migration->target != NULL; i++) {
        Slice key = migration->sent_keys[i].name;
        if (readAcceptance(migration, &migration->sent_keys[i]) && !migration->options.copies &&
            dbDelete(client->db, key)) {
            dbKeyChanged(client->db, key, NOTIFY_GENERIC, "del");
            deletion[argc++] = key;
        }
    }
    if (argc > 1) {
        propagateEffect(client, argc, deletion);
    }
    memFree(deletion);
}

static void exchange(Migration *migration) {
    if (migration->sent_count > 0 && migration->target != NULL &&
        sendCommands(migration, bufferSlice(&migration->restores))) {
        deleteAcceptedKeys(migration);
    }
}

/* Leaves only the keys whose version was refused, in Valkey's dialect. */
static void gatherKeysAgain(Migration *migration) {
    size_t count = 0;
    migration->restores.length = 0;
    for (size_t i = 0; i < migration->sent_count; i++) {
        SentKey key = migration->sent_keys[i];
        const Object *object = key.is_resent ? dbPeek(migration->client->db, key.name) : NULL;
        if (object != NULL) {
            addRestore(migration, key.name, object, RDB_DIALECT_VALKEY);
            migration->sent_keys[count++] = key;
        }
    }
    migration->sent_count = count;
}

static void transfer(Migration *migration, int64_t timeout_ms) {
    const Slice *argv = migration->client->argv;
    int64_t port;
    int wait_ms = timeout_ms <= 0 ? DEFAULT_TIMEOUT_MS : timeout_ms < INT_MAX ? (int)timeout_ms : INT_MAX;
    if (parseInt64(argv[ARGUMENT_PORT], &port) && port > 0 && port <= UINT16_MAX) {
        migration->target = targetOpen(argv[ARGUMENT_HOST], (int)port, wait_ms);
    }
    if (migration->target == NULL) {
        bufferAppendText(&migration->error, "IOERR error or timeout connecting to the client");
    } else if (prepareTarget(migration)) {
        exchange(migration);
        gatherKeysAgain(migration);
        exchange(migration);
    }
}

static void migrateCommand(Client *client) {
    Migration migration = {.client = client};
    const char *error = parseOptions(client->argv, client->argc, &migration.options);
    if (error != NULL) {
        replyError(client, "%s", error);
        return;
    }
    int64_t timeout_ms;
    if (!argumentInt64(client, client->argv[ARGUMENT_TIMEOUT], &timeout_ms, NULL) ||
        !argumentInt64(client, client->argv[ARGUMENT_DB], &migration.db, NULL)) {
        return;
    }
    if (!checkRepeatedKeys(client, client->argv + migration.options.first_key, migration.options.key_count)) {
        return;
    }
    gatherKeys(&migration);
    bool has_keys = migration.sent_count > 0;
    if (has_keys) {
        transfer(&migration, timeout_ms);
    }
    if (migration.error.length > 0) {
        replyErrorSlice(client, bufferSlice(&migration.error));
    } else {
        replyStatus(client, has_keys ? "OK" : "NOKEY");
    }
    memFree(migration.sent_keys);
    bufferFree(&migration.restores);
    bufferFree(&migration.error);
}

static const Command commands[] = {
    {"migrate", migrateCommand, -6, CMD_WRITE, ACL_DANGEROUS,
     .keys = {KEY_AT(ARGUMENT_KEY, KEY_FLAGS),
              {.flags = KEY_FLAGS | KEY_INCOMPLETE, .index = -2, .keyword = "KEYS", .last = -1, .step = 1}},
     .find_keys = findMigrateKeys, .since = "2.6.0", .tips = "nondeterministic_output",
     .syntax = "host port:integer key destination-db:integer timeout:integer [COPY] [REPLACE] "
               "[AUTH password|AUTH2 <username password>] [KEYS key...]",
     .summary = "Moves or copies keys to another server, while all clients wait."},
};

const CommandFamily migrate_commands = {"generic", ACL_KEYSPACE, commands, COUNT_OF(commands)};
