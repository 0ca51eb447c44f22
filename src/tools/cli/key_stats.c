/* --keystats: where the memory goes, by key, by type and by size. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/cli/ranking.h"
#include "tools/cli/survey.h"
#include "tools/cli/tasks.h"
#include "tools/common/info.h"

enum {
    DEFAULT_PLACES = 10,
    SIZE_BANDS = 63,
};

typedef struct TypeStats {
    uint64_t keys;
    uint64_t memory;
    uint64_t length;
    Ranking largest;
    Ranking longest;
} TypeStats;

typedef struct KeyStats {
    uint64_t memory;
    Ranking largest;
    TypeStats types[KEY_TYPE_COUNT];
    uint64_t keys_in_band[SIZE_BANDS]; /* band N holds the sizes up to 2^N that no lower band does */
} KeyStats;

static void countKey(const Survey *survey, const MeasuredKey *key, void *context) {
    (void)survey;
    KeyStats *stats = context;
    TypeStats *type = &stats->types[key->type];
    const char *type_name = key_types[key->type].name;
    rankingOffer(&stats->largest, key->name, key->memory, type_name);
    rankingOffer(&type->largest, key->name, key->memory, type_name);
    rankingOffer(&type->longest, key->name, key->length, type_name);
    stats->memory += key->memory;
    type->keys++;
    type->memory += key->memory;
    type->length += key->length;
    size_t band = 0;
    while (band + 1 < SIZE_BANDS && key->memory > UINT64_C(1) << band) {
        band++;
    }
    stats->keys_in_band[band]++;
}

static ShortText inBytes(uint64_t bytes) {
    return infoHumanBytes((int64_t)bytes);
}

static void printLargest(const KeyStats *stats) {
    printf("\n--- Top %zu key sizes ---\n", stats->largest.places);
    for (size_t i = 0; i < stats->largest.count; i++) {
        const RankedKey *key = &stats->largest.keys[i];
        printf("%3zu %8s %-10s %s\n", i + 1, inBytes(key->score).text, key->type, key->name.data);
    }
    puts("\n--- Top size per type ---");
    for (size_t type = 0; type < KEY_TYPE_COUNT; type++) {
        const RankedKey *key = stats->types[type].largest.keys;
        if (key != NULL) {
            printf("%-10s %s is %s\n", key->type, key->name.data, inBytes(key->score).text);
        }
    }
    puts("\n--- Top length and cardinality per type ---");
    for (size_t type = 0; type < KEY_TYPE_COUNT; type++) {
        const RankedKey *key = stats->types[type].longest.keys;
        if (key != NULL) {
            printf("%-10s %s has %" PRIu64 " %s\n", key->type, key->name.data, key->score,
                   key_types[type].unit);
        }
    }
}

static void printBands(const KeyStats *stats, uint64_t all_keys) {
    puts("\nSize up to Percentile Total keys\n---------- ---------- ----------");
    uint64_t keys = 0;
    for (size_t band = 0; band < SIZE_BANDS; band++) {
        keys += stats->keys_in_band[band];
        if (stats->keys_in_band[band] > 0) {
            printf("%10s %9.4f%% %10" PRIu64 "\n", inBytes(UINT64_C(1) << band).text,
                   100 * ratioOf(keys, all_keys), keys);
        }
    }
}

static void printTypes(const KeyStats *stats, uint64_t all_keys) {
    puts("\nType   Total keys  Keys % Tot size Avg size Avg length Total length\n"
         "------ ---------- ------- -------- -------- ---------- ------------");
    for (size_t i = 0; i < KEY_TYPE_COUNT; i++) {
        const TypeStats *type = &stats->types[i];
        if (type->keys > 0) {
            printf("%-6s %10" PRIu64 " %6.2f%% %8s %8s %10.2f %" PRIu64 " %s\n", key_types[i].name,
                   type->keys, 100 * ratioOf(type->keys, all_keys), inBytes(type->memory).text,
                   inBytes(type->memory / type->keys).text, ratioOf(type->length, type->keys), type->length,
                   key_types[i].unit);
        }
    }
}

int runKeyStats(Connection *connection, const Options *options) {
    KeyStats stats = {.largest.places = options->top_keys > 0 ? (size_t)options->top_keys : DEFAULT_PLACES};
    for (size_t type = 0; type < KEY_TYPE_COUNT; type++) {
        stats.types[type] = (TypeStats){.largest.places = 1, .longest.places = 1};
    }
    Survey survey = {.wants_length = true, .wants_memory = true, .visit = countKey, .context = &stats};
    surveyRun(&survey, connection, options);
    printf("Keys sampled: %" PRIu64 "\nKeys size:    %s\nTheir names:  %s\n", survey.keys,
           inBytes(stats.memory).text, inBytes(survey.name_bytes).text);
    if (survey.keys > 0) {
        printLargest(&stats);
        printBands(&stats, survey.keys);
        printTypes(&stats, survey.keys);
    }
    rankingFree(&stats.largest);
    for (size_t type = 0; type < KEY_TYPE_COUNT; type++) {
        rankingFree(&stats.types[type].largest);
        rankingFree(&stats.types[type].longest);
    }
    return EXIT_SUCCESS;
}
