#include "tools/cli/survey.h"

#include <stdio.h>
#include <stdlib.h>

#include "alloc/alloc.h"
#include "number/number.h"
#include "tools/cli/scan.h"
#include "tools/common/progress.h"

const KeyType key_types[KEY_TYPE_COUNT] = {
    {"list", "LLEN", "items"},     {"hash", "HLEN", "fields"},  {"string", "STRLEN", "bytes"},
    {"stream", "XLEN", "entries"}, {"set", "SCARD", "members"}, {"zset", "ZCARD", "members"},
};

double ratioOf(uint64_t part, uint64_t whole) {
    return whole > 0 ? (double)part / (double)whole : 0;
}

uint64_t surveyCountKeys(Connection *connection) {
    connectionQueue(connection, WORDS(SLICE("DBSIZE")));
    Reply size = connectionDemand(connection, "DBSIZE");
    uint64_t count = (uint64_t)size.integer;
    replyDiscard(&size);
    return count;
}

/* KEY_TYPE_COUNT stands for a key that has gone. */
static size_t readType(Connection *connection) {
    Reply reply = connectionDemand(connection, "TYPE");
    size_t type = 0;
    while (type < KEY_TYPE_COUNT && !sliceIs(reply.text, key_types[type].name)) {
        type++;
    }
    replyDiscard(&reply);
    return type;
}

static void askForMemory(Connection *connection, Slice key, int64_t samples) {
    if (samples == SAMPLES_NOT_GIVEN) {
        connectionQueue(connection, WORDS(SLICE("MEMORY"), SLICE("USAGE"), key));
        return;
    }
    char text[INT64_TEXT_SIZE];
    formatInt64(text, samples);
    connectionQueue(connection, WORDS(SLICE("MEMORY"), SLICE("USAGE"), key, SLICE("SAMPLES"), sliceOf(text)));
}

static bool readSize(Connection *connection, uint64_t *size) {
    Reply reply;
    if (!connectionRead(connection, &reply)) {
        exit(EXIT_FAILURE);
    }
    if (reply.kind == REPLY_ERROR) {
        progressClear();
        fprintf(stderr, "Warning: a key could not be measured: %s\n", reply.text.data);
    }
    bool is_measured = reply.kind == REPLY_INTEGER;
    *size = (uint64_t)reply.integer;
    replyDiscard(&reply);
    return is_measured;
}

static void readAndVisit(Survey *survey, Connection *connection, MeasuredKey key) {
    bool has_length = !survey->wants_length || readSize(connection, &key.length);
    bool has_memory = !survey->wants_memory || readSize(connection, &key.memory);
    if (has_length && has_memory) {
        survey->visit(survey, &key, survey->context);
        survey->keys++;
        survey->name_bytes += key.name.length;
    }
}

/* Two round trips for a page of keys: their types, then their sizes. */
static void surveyPage(Survey *survey, const KeyScan *scan, const Reply *keys) {
    Connection *connection = scan->connection;
    size_t *types = memAlloc((keys->count + 1) * sizeof(size_t));
    for (size_t i = 0; i < keys->count; i++) {
        connectionQueue(connection, WORDS(SLICE("TYPE"), keys->elements[i].text));
    }
    for (size_t i = 0; i < keys->count; i++) {
        types[i] = readType(connection);
    }
    for (size_t i = 0; i < keys->count; i++) {
        Slice key = keys->elements[i].text;
        if (types[i] < KEY_TYPE_COUNT && survey->wants_length) {
            connectionQueue(connection, WORDS(sliceOf(key_types[types[i]].length_command), key));
        }
        if (types[i] < KEY_TYPE_COUNT && survey->wants_memory) {
            askForMemory(connection, key, scan->options->memory_samples);
        }
    }
    for (size_t i = 0; i < keys->count; i++) {
        if (types[i] < KEY_TYPE_COUNT) {
            readAndVisit(survey, connection, (MeasuredKey){.name = keys->elements[i].text, .type = types[i]});
        }
    }
    memFree(types);
}

void surveyRun(Survey *survey, Connection *connection, const Options *options) {
    survey->expected_keys = surveyCountKeys(connection);
    puts("\n# Measuring every key. -i SECONDS pauses between scans, to spare a busy server.\n");
    KeyScan scan = {.connection = connection, .options = options};
    for (const Reply *keys = keyScanNext(&scan); keys != NULL; keys = keyScanNext(&scan)) {
        surveyPage(survey, &scan, keys);
        progressShow(survey->keys, options->scan_pattern == NULL ? survey->expected_keys : 0, "keys");
    }
    progressClear();
}
