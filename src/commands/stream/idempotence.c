#include "commands/stream/idempotence.h"

#include "commands/arguments.h"
#include "config/settings/encoding.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "os/clock.h"
#include "store/events.h"

bool parseRequestName(Client *client, size_t *at, RequestName *name) {
    const Slice *words = &client->argv[*at];
    bool is_automatic = sliceIs(words[0], "idmpauto");
    size_t end = *at + (is_automatic ? 2 : 3);
    if (end > client->argc || (!is_automatic && !sliceIs(words[0], "idmp"))) {
        return true;
    }
    if (requestIsNamed(name)) {
        replyError(client, "ERR syntax error, IDMP/IDMPAUTO specified multiple times");
        return false;
    }
    if (words[1].length == 0 || (!is_automatic && words[2].length == 0)) {
        replyError(client, "ERR syntax error, %s requires a non-empty %s ID",
                   is_automatic ? "IDMPAUTO" : "IDMP", words[1].length == 0 ? "producer" : "idempotent");
        return false;
    }
    *name = (RequestName){.producer = words[1], .request = is_automatic ? SLICE("") : words[2]};
    *at = end;
    return true;
}

void completeRequestName(const Client *client, size_t first_field, RequestName *name) {
    if (name->request.length == 0) {
        idempotenceDigest(&client->argv[first_field], (client->argc - first_field) / 2, name->digest);
        name->request = (Slice){name->digest, sizeof name->digest};
    }
}

static const RequestRecord *findRequest(const Stream *stream, const RequestName *name) {
    if (stream == NULL || stream->idempotence == NULL) {
        return NULL;
    }
    return idempotenceFind(stream->idempotence, name->producer, name->request, clockNow());
}

bool answerRepeatedRequest(Client *client, Stream *stream, const RequestName *name) {
    const RequestRecord *record = findRequest(stream, name);
    if (record != NULL) {
        stream->idempotence->duplicates++;
        replyStreamId(client, record->entry_id);
        return true;
    }
    /* Redis logs a repeat as it came, and a first request with its ID. So this one added nothing, although
     * its record has lapsed since. */
    if (isAlreadyAccepted(client)) {
        replyNull(client);
    }
    return isAlreadyAccepted(client);
}

void rememberRequest(Client *client, Stream *stream, const RequestName *name, StreamId entry_id) {
    StreamWriter effects = streamEffectWriter(client, client->argv[1]);
    propagateNewWords(NEW_WORDS_OF_REDIS);
    if (stream->idempotence == NULL) {
        /* A replica, or this server after a restart, may have other directives. */
        stream->idempotence = idempotenceCreate();
        streamWriteIdempotenceLimits(&effects, stream->idempotence);
    }
    idempotenceRecord(stream->idempotence, name->producer, name->request, entry_id);
    streamWriteRequest(&effects, name->producer, name->request, entry_id);
}

void forgetLapsedRequests(Stream *stream) {
    enum {
        RECORDS_PER_ENTRY = 16
    };
    if (stream->idempotence != NULL) {
        idempotenceTidy(stream->idempotence, clockNow(), RECORDS_PER_ENTRY);
    }
}

static Stream *requireStreamForWrite(Client *client) {
    Stream *stream;
    if (lookupStreamForWrite(client, client->argv[1], &stream) && stream == NULL) {
        replyError(client, "ERR no such key");
    }
    return stream;
}

/* Parses the value of the option at `at` into `*limit`, which is 0 until then. */
static bool parseLimit(Client *client, size_t at, const char *name, int most, const char *unit,
                       int64_t *limit) {
    if (*limit != 0) {
        replyError(client, "ERR %s specified multiple times", name);
        return false;
    }
    if (!argumentInt64(client, client->argv[at + 1], limit, NULL)) {
        return false;
    }
    if (*limit < 1 || *limit > most) {
        replyError(client, "ERR %s must be between 1 and %d %s", name, most, unit);
        return false;
    }
    return true;
}

static bool parseLimits(Client *client, int64_t *duration_s, int64_t *max_size) {
    bool is_valid = client->argc > 2;
    if (!is_valid) {
        replyError(client, "ERR At least one parameter must be specified");
    }
    for (size_t at = 2; is_valid && at < client->argc; at += 2) {
        bool has_value = at + 1 < client->argc;
        if (has_value && sliceIs(client->argv[at], "idmp-duration")) {
            is_valid =
                parseLimit(client, at, "IDMP-DURATION", STREAM_IDMP_MOST_SECONDS, "seconds", duration_s);
        } else if (has_value && sliceIs(client->argv[at], "idmp-maxsize")) {
            is_valid = parseLimit(client, at, "IDMP-MAXSIZE", STREAM_IDMP_MOST_REQUESTS, "entries", max_size);
        } else {
            replySyntaxError(client);
            is_valid = false;
        }
    }
    return is_valid;
}

static void xcfgsetCommand(Client *client) {
    Stream *stream = requireStreamForWrite(client);
    int64_t duration_s = 0;
    int64_t max_size = 0;
    if (stream == NULL || !parseLimits(client, &duration_s, &max_size)) {
        return;
    }
    if (stream->idempotence == NULL) {
        stream->idempotence = idempotenceCreate();
    }
    Idempotence *memory = stream->idempotence;
    idempotenceSetLimits(memory, duration_s != 0 ? (size_t)duration_s : memory->duration_s,
                         max_size != 0 ? (size_t)max_size : memory->max_size);
    StreamWriter effects = streamEffectWriter(client, client->argv[1]);
    propagateNewWords(NEW_WORDS_OF_REDIS);
    streamWriteIdempotenceLimits(&effects, memory);
    dbKeyChangedQuietly(client->db, client->argv[1]);
    replyOk(client);
}

/* A record outlives its entry, and a primary may have seen an older one lapse by its own clock. */
static const char *objectionTo(const Client *client, const Stream *stream, const RequestRecord *record,
                               StreamId id) {
    if (isAlreadyAccepted(client)) {
        return NULL;
    }
    if (!streamContains(stream, id)) {
        return "No such message in stream";
    }
    if (record != NULL && !streamIdEqual(record->entry_id, id)) {
        return "IID already exists for this producer with a different stream ID";
    }
    return NULL;
}

static void xidmprecordCommand(Client *client) {
    RequestName name = {.producer = client->argv[2], .request = client->argv[3]};
    StreamId id;
    if (!argumentStreamId(client, client->argv[4], &id)) {
        return;
    }
    if (name.producer.length == 0 || name.request.length == 0) {
        replyError(client, "ERR %s ID must be non-empty",
                   name.producer.length == 0 ? "producer" : "idempotent");
        return;
    }
    Stream *stream = requireStreamForWrite(client);
    if (stream == NULL) {
        return;
    }
    const RequestRecord *record = findRequest(stream, &name);
    const char *objection = objectionTo(client, stream, record, id);
    if (objection != NULL) {
        replyError(client, "ERR %s", objection);
        return;
    }
    if (record == NULL || !streamIdEqual(record->entry_id, id)) {
        rememberRequest(client, stream, &name, id);
        dbKeyChangedQuietly(client->db, client->argv[1]);
    }
    replyOk(client);
}

static const Command commands[] = {
    {"xcfgset", xcfgsetCommand, -2, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)},
     .since = "8.6.0", .syntax = "key [IDMP-DURATION seconds:integer] [IDMP-MAXSIZE count:integer]",
     .summary = "Sets how long a stream remembers idempotent requests, and how many of each producer.",
     .complexity = "O(M) for M requests forgotten"},
    {"xidmprecord", xidmprecordCommand, 5, CMD_WRITE | CMD_DENYOOM | CMD_FAST,
     .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)}, .since = "8.6.2", .syntax = "key producer request id",
     .summary = "Records that an idempotent request made an entry. The log uses it.",
     .complexity = "O(log N)"},
};

const CommandFamily stream_idempotence_commands = {"stream", ACL_STREAM, commands, COUNT_OF(commands)};
