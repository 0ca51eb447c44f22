#include "tools/backup/restore/into.h"

#include <inttypes.h>
#include <stdio.h>

#include "glob/glob.h"
#include "number/number.h"
#include "os/clock.h"
#include "rdb/dump.h"
#include "rdb/scripts.h"
#include "store/db.h"
#include "tools/backup/restore/piecewise.h"
#include "tools/backup/restore/rebuild.h"
#include "tools/common/progress.h"

enum {
    /* Other clients wait while the server takes in a window or a payload, so both are modest. */
    WINDOW_KEYS = 512,
    WINDOW_BYTES = 1 << 20,
    LARGEST_PAYLOAD = 1 << 20,
};

typedef struct Sender {
    Target target;
    const BackupOptions *options;
    const Db *db;
    const Object *window[WINDOW_KEYS]; /* the keys whose replies are awaited */
    size_t window_count;
    Buffer payload;
    uint64_t seen;
    uint64_t existing; /* and so replaced, or left alone */
    uint64_t expired;
} Sender;

void intoCheckTarget(const BackupOptions *options) {
    Target target = {.endpoint = options->endpoint};
    targetConnect(&target);
    connectionClose(&target.connection);
    bufferFree(&target.connection.output);
}

static void count(Sender *sender, const Object *object, bool exists) {
    const bool is_left_alone = exists && !sender->options->replaces;
    sender->existing += exists;
    sender->target.restored += !is_left_alone;
    if (sender->options->is_dry_run && !is_left_alone) {
        Buffer quoted = {0};
        bufferAppendQuoted(&quoted, objectKey(object));
        progressClear();
        printf("%s db%d %s\n", exists ? "replace" : "add", sender->db->id, bufferText(&quoted));
        bufferFree(&quoted);
    }
}

static void sendInPieces(Sender *sender, const Object *object, bool exists) {
    count(sender, object, !sendPiecewise(&sender->target, object, sender->options->replaces) || exists);
}

static bool asksFirst(const Sender *sender) {
    return sender->options->replaces || sender->options->is_dry_run;
}

static bool readExistence(Sender *sender, const Object *object) {
    return asksFirst(sender) && targetExpect(&sender->target, "key", objectKey(object)) == 1;
}

/* Returns false if the server does not understand the payload: it is older than the value's format. */
static bool readOutcome(Sender *sender, const Object *object, bool exists) {
    Reply reply = sender->options->is_dry_run ? (Reply){0} : targetRead(&sender->target);
    const bool is_error = reply.kind == REPLY_ERROR;
    const bool is_understood = !is_error || strstr(reply.text.data, "payload version") == NULL;
    if (is_error && is_understood && !sliceStartsWith(reply.text, SLICE("BUSYKEY"))) {
        targetRefuses(&sender->target, "key", objectKey(object), reply.text);
    }
    if (is_understood) {
        count(sender, object, exists || is_error);
    }
    replyDiscard(&reply);
    return is_understood;
}

static void settleWindow(Sender *sender) {
    bool existed[WINDOW_KEYS];
    size_t left = 0;
    for (size_t i = 0; i < sender->window_count; i++) {
        const Object *object = sender->window[i];
        existed[left] = readExistence(sender, object);
        if (!readOutcome(sender, object, existed[left])) {
            sender->window[left++] = object;
        }
    }
    for (size_t i = 0; i < left; i++) {
        sendInPieces(sender, sender->window[i], existed[i]);
    }
    sender->window_count = 0;
    progressShow(sender->seen, dbKeyCount(), "keys");
}

static void queueRestore(Sender *sender, const Object *object) {
    char digits[INT64_TEXT_SIZE];
    const int64_t deadline = objectDeadline(object);
    const Slice words[] = {SLICE("RESTORE"),
                           objectKey(object),
                           {digits, formatInt64(digits, deadline != NO_DEADLINE ? deadline : 0)},
                           bufferSlice(&sender->payload),
                           SLICE("ABSTTL"),
                           SLICE("REPLACE")};
    connectionQueue(&sender->target.connection, words, sender->options->replaces ? 6 : 5);
}

static void sendKey(Sender *sender, const Object *object) {
    Connection *connection = &sender->target.connection;
    sender->payload.length = 0;
    if (!sender->options->is_dry_run) {
        (void)rdbDumpValue(object, sender->target.dialect, &sender->payload);
    }
    const bool is_large = sender->payload.length > LARGEST_PAYLOAD;
    if (is_large || sender->window_count == WINDOW_KEYS || connection->output.length > WINDOW_BYTES) {
        settleWindow(sender);
    }
    if (asksFirst(sender)) {
        connectionQueue(connection, WORDS(SLICE("EXISTS"), objectKey(object)));
    }
    if (is_large) {
        bufferFree(&sender->payload);
        sendInPieces(sender, object, readExistence(sender, object));
        return;
    }
    if (!sender->options->is_dry_run) {
        queueRestore(sender, object);
    }
    sender->window[sender->window_count++] = object;
}

static void selectDatabase(Sender *sender, const Db *db) {
    char digits[INT64_TEXT_SIZE];
    const Slice id = {digits, formatInt64(digits, db->id)};
    connectionQueue(&sender->target.connection, WORDS(SLICE("SELECT"), id));
    (void)targetExpect(&sender->target, "database", id);
    sender->db = db;
}

static bool isWanted(const Sender *sender, const Object *object) {
    const char *pattern = sender->options->pattern;
    return pattern == NULL || globMatch(sliceOf(pattern), objectKey(object), false);
}

static void sendDatabase(Sender *sender, const Db *db) {
    const int64_t now = clockUnixMilliseconds();
    HashtableIterator iterator = hashtableIterate(&db->keys);
    for (const Object *object; (object = hashtableNext(&iterator)) != NULL; sender->seen++) {
        if (!isWanted(sender, object)) {
            continue;
        }
        if (keyHasExpired(object, now)) {
            sender->expired++;
            continue;
        }
        if (sender->db != db) {
            selectDatabase(sender, db);
        }
        sendKey(sender, object);
    }
    settleWindow(sender);
}

/* From the first line of its source, such as "#!lua name=jobs". */
static Slice libraryName(Slice source) {
    const char *name = memmem(source.data, source.length, "name=", strlen("name="));
    const Slice rest =
        name != NULL ? sliceFrom(source, (size_t)(name - source.data) + strlen("name=")) : source;
    size_t length = 0;
    while (length < rest.length && strchr(" \t\r\n", rest.data[length]) == NULL) {
        length++;
    }
    return slicePrefix(rest, length);
}

/* The server has the last word on whether it exists: we may not be allowed to list, or a client may be
 * quicker. */
static bool loadLibrary(Target *target, Slice name, Slice source, bool replaces) {
    const Slice words[] = {SLICE("FUNCTION"), SLICE("LOAD"), replaces ? SLICE("REPLACE") : source, source};
    connectionQueue(&target->connection, words, replaces ? 4 : 3);
    Reply reply = targetRead(target);
    const bool is_loaded = reply.kind != REPLY_ERROR;
    if (!is_loaded && !(sliceStartsWith(reply.text, SLICE("ERR Library")) &&
                        strstr(reply.text.data, "already exists") != NULL)) {
        targetRefuses(target, "function library", name, reply.text);
    }
    replyDiscard(&reply);
    return is_loaded;
}

/* Returns false if it exists there and is left alone. */
static bool sendLibrary(Sender *sender, Slice source) {
    Target *target = &sender->target;
    const Slice name = libraryName(source);
    connectionQueue(&target->connection, WORDS(SLICE("FUNCTION"), SLICE("LIST"), SLICE("LIBRARYNAME"), name));
    Reply listed = targetRead(target);
    bool exists = false;
    for (size_t i = 0; i < listed.count; i++) {
        exists |= sliceEquals(replyField(&listed.elements[i], "library_name")->text, name);
    }
    replyDiscard(&listed);
    if (exists && !sender->options->replaces) {
        return false;
    }
    if (sender->options->is_dry_run) {
        printf("%s library %.*s\n", exists ? "replace" : "add", SLICE_FORMAT(name));
        return true;
    }
    return loadLibrary(target, name, source, sender->options->replaces);
}

static void sendLibraries(Sender *sender, const char *verb) {
    RdbTexts libraries = {0};
    rdbListLibraries(&libraries);
    size_t sent = 0;
    for (size_t i = 0; i < libraries.count; i++) {
        sent += sendLibrary(sender, libraries.items[i]);
    }
    if (libraries.count > 0) {
        printf("%s %zu function libraries; %zu exist there and are left alone.\n", verb, sent,
               libraries.count - sent);
    }
    rdbTextsFree(&libraries);
}

void intoSendData(const BackupOptions *options) {
    Sender sender = {.target.endpoint = options->endpoint, .options = options};
    const char *verb = options->is_dry_run ? "Would restore" : "Restored";
    targetConnect(&sender.target);
    /* The highest first: a server that has too few databases then refuses before anything has changed. */
    for (int id = dbCount(); id-- > 0;) {
        if (options->db == NOT_GIVEN || options->db == id) {
            sendDatabase(&sender, dbAt(id));
        }
    }
    progressClear();
    printf("%s %" PRIu64 " keys; %" PRIu64 " %s; %" PRIu64 " have expired since.\n", verb,
           sender.target.restored, sender.existing,
           options->replaces ? "of them replace one there" : "exist there and are left alone",
           sender.expired);
    if (options->pattern == NULL && options->db == NOT_GIVEN) {
        sendLibraries(&sender, verb);
    }
    connectionClose(&sender.target.connection);
    bufferFree(&sender.target.connection.output);
    bufferFree(&sender.payload);
}
