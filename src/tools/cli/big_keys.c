/* --bigkeys and --memkeys: the largest key of each type, and each type's share. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "alloc/alloc.h"
#include "base/count_of.h"
#include "tools/cli/scan.h"
#include "tools/cli/tasks.h"
#include "tools/common/progress.h"

static const struct {
    const char *name;
    const char *size_command;
    const char *unit;
} types[] = {
    {"list", "LLEN", "items"},     {"hash", "HLEN", "fields"},  {"string", "STRLEN", "bytes"},
    {"stream", "XLEN", "entries"}, {"set", "SCARD", "members"}, {"zset", "ZCARD", "members"},
};

enum {
    TYPE_COUNT = COUNT_OF(types)
};

typedef struct TypeTally {
    uint64_t keys;
    uint64_t total_size;
    uint64_t biggest_size;
    Buffer biggest_key; /* quoted */
} TypeTally;

typedef struct Survey {
    Connection *connection;
    bool measures_memory;
    uint64_t expected_keys;
    uint64_t keys;
    uint64_t key_bytes;
    TypeTally tallies[TYPE_COUNT];
} Survey;

static double ratio(uint64_t part, uint64_t whole) {
    return whole > 0 ? (double)part / (double)whole : 0;
}

static const char *unitOf(const Survey *survey, size_t type) {
    return survey->measures_memory ? "bytes" : types[type].unit;
}

/* TYPE_COUNT stands for a key that has gone. */
static size_t readType(Connection *connection) {
    Reply reply = connectionDemand(connection, "TYPE");
    size_t type = 0;
    while (type < TYPE_COUNT && !sliceIs(reply.text, types[type].name)) {
        type++;
    }
    replyDiscard(&reply);
    return type;
}

static void tallyKey(Survey *survey, Slice key, size_t type, uint64_t size) {
    TypeTally *tally = &survey->tallies[type];
    if (tally->keys == 0 || size > tally->biggest_size) {
        tally->biggest_size = size;
        tally->biggest_key.length = 0;
        bufferAppendQuoted(&tally->biggest_key, key);
        progressClear();
        printf("[%05.2f%%] Biggest %-6s found so far '%s' with %" PRIu64 " %s\n",
               100 * ratio(survey->keys, survey->expected_keys), types[type].name,
               bufferText(&tally->biggest_key), size, unitOf(survey, type));
    }
    tally->keys++;
    tally->total_size += size;
    survey->keys++;
    survey->key_bytes += key.length;
}

static void readSize(Survey *survey, Slice key, size_t type) {
    Reply size;
    if (!connectionRead(survey->connection, &size)) {
        exit(EXIT_FAILURE);
    }
    if (size.kind == REPLY_INTEGER) {
        tallyKey(survey, key, type, (uint64_t)size.integer);
    } else if (size.kind == REPLY_ERROR) {
        progressClear();
        fprintf(stderr, "Warning: a key could not be measured: %s\n", size.text.data);
    }
    replyDiscard(&size);
}

/* Two round trips for a page of keys: their types, then their sizes. */
static void surveyPage(Survey *survey, const Reply *keys) {
    Connection *connection = survey->connection;
    size_t *key_types = memAlloc((keys->count + 1) * sizeof(size_t));
    for (size_t i = 0; i < keys->count; i++) {
        connectionQueue(connection, WORDS(SLICE("TYPE"), keys->elements[i].text));
    }
    for (size_t i = 0; i < keys->count; i++) {
        key_types[i] = readType(connection);
    }
    for (size_t i = 0; i < keys->count; i++) {
        Slice key = keys->elements[i].text;
        if (key_types[i] < TYPE_COUNT && survey->measures_memory) {
            connectionQueue(connection, WORDS(SLICE("MEMORY"), SLICE("USAGE"), key));
        } else if (key_types[i] < TYPE_COUNT) {
            connectionQueue(connection, WORDS(sliceOf(types[key_types[i]].size_command), key));
        }
    }
    for (size_t i = 0; i < keys->count; i++) {
        if (key_types[i] < TYPE_COUNT) {
            readSize(survey, keys->elements[i].text, key_types[i]);
        }
    }
    memFree(key_types);
}

static void printSummary(Survey *survey) {
    printf("\n-------- summary -------\n\nSampled %" PRIu64 " keys in the keyspace!\n", survey->keys);
    printf("Total key length in bytes is %" PRIu64 " (avg len %.2f)\n\n", survey->key_bytes,
           ratio(survey->key_bytes, survey->keys));
    for (size_t type = 0; type < TYPE_COUNT; type++) {
        TypeTally *tally = &survey->tallies[type];
        if (tally->keys > 0) {
            printf("Biggest %6s found '%s' has %" PRIu64 " %s\n", types[type].name,
                   bufferText(&tally->biggest_key), tally->biggest_size, unitOf(survey, type));
        }
        bufferFree(&tally->biggest_key);
    }
    putchar('\n');
    for (size_t type = 0; type < TYPE_COUNT; type++) {
        const TypeTally *tally = &survey->tallies[type];
        printf("%" PRIu64 " %ss with %" PRIu64 " %s (%05.2f%% of keys, avg size %.2f)\n", tally->keys,
               types[type].name, tally->total_size, unitOf(survey, type),
               100 * ratio(tally->keys, survey->keys), ratio(tally->total_size, tally->keys));
    }
}

int runBigKeys(Connection *connection, const Options *options) {
    Survey survey = {.connection = connection, .measures_memory = options->task == TASK_MEMORY_KEYS};
    connectionQueue(connection, WORDS(SLICE("DBSIZE")));
    Reply size = connectionDemand(connection, "DBSIZE");
    survey.expected_keys = (uint64_t)size.integer;
    replyDiscard(&size);

    puts("\n# Measuring every key. -i SECONDS pauses between scans, to spare a busy server.\n");
    KeyScan scan = {.connection = connection, .options = options};
    for (const Reply *keys = keyScanNext(&scan); keys != NULL; keys = keyScanNext(&scan)) {
        surveyPage(&survey, keys);
        progressShow(survey.keys, options->scan_pattern == NULL ? survey.expected_keys : 0, "keys");
    }
    progressClear();
    printSummary(&survey);
    return EXIT_SUCCESS;
}
