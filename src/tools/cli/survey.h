/* A walk that measures each key that matches --pattern, for --bigkeys, --memkeys and --keystats. */
#pragma once

#include "tools/cli/options.h"

typedef struct KeyType {
    const char *name;
    const char *length_command;
    const char *unit;
} KeyType;

enum {
    KEY_TYPE_COUNT = 6
};

extern const KeyType key_types[KEY_TYPE_COUNT];

typedef struct MeasuredKey {
    Slice name;
    size_t type;     /* an index into key_types */
    uint64_t length; /* each is 0 unless the survey wants it */
    uint64_t memory;
} MeasuredKey;

typedef struct Survey {
    bool wants_length;
    bool wants_memory;
    void (*visit)(const struct Survey *survey, const MeasuredKey *key, void *context);
    void *context;
    /* What has been visited, not counting the key in hand. */
    uint64_t keys;
    uint64_t name_bytes;
    uint64_t expected_keys;
} Survey;

void surveyRun(Survey *survey, Connection *connection, const Options *options);

uint64_t surveyCountKeys(Connection *connection);

/* 0 if the whole is. */
double ratioOf(uint64_t part, uint64_t whole);
