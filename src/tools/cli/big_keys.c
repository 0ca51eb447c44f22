/* --bigkeys and --memkeys: the largest key of each type, and each type's share. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/cli/ranking.h"
#include "tools/cli/survey.h"
#include "tools/cli/tasks.h"
#include "tools/common/progress.h"

typedef struct TypeTally {
    uint64_t keys;
    uint64_t total_size;
    Ranking biggest;
} TypeTally;

static const char *unitOf(const Survey *survey, size_t type) {
    return survey->wants_memory ? "bytes" : key_types[type].unit;
}

static void tallyKey(const Survey *survey, const MeasuredKey *key, void *tallies) {
    TypeTally *tally = (TypeTally *)tallies + key->type;
    uint64_t size = survey->wants_memory ? key->memory : key->length;
    const RankedKey *record = rankingOffer(&tally->biggest, key->name, size, key_types[key->type].name);
    if (record != NULL) {
        progressClear();
        printf("[%05.2f%%] Biggest %-6s found so far '%s' with %" PRIu64 " %s\n",
               100 * ratioOf(survey->keys, survey->expected_keys), record->type, record->name.data, size,
               unitOf(survey, key->type));
    }
    tally->keys++;
    tally->total_size += size;
}

static void printSummary(const Survey *survey, const TypeTally *tallies) {
    printf("\n-------- summary -------\n\nSampled %" PRIu64 " keys in the keyspace!\n", survey->keys);
    printf("Total key length in bytes is %" PRIu64 " (avg len %.2f)\n\n", survey->name_bytes,
           ratioOf(survey->name_bytes, survey->keys));
    for (size_t type = 0; type < KEY_TYPE_COUNT; type++) {
        const RankedKey *biggest = tallies[type].biggest.keys;
        if (biggest != NULL) {
            printf("Biggest %6s found '%s' has %" PRIu64 " %s\n", biggest->type, biggest->name.data,
                   biggest->score, unitOf(survey, type));
        }
    }
    putchar('\n');
    for (size_t type = 0; type < KEY_TYPE_COUNT; type++) {
        const TypeTally *tally = &tallies[type];
        printf("%" PRIu64 " %ss with %" PRIu64 " %s (%05.2f%% of keys, avg size %.2f)\n", tally->keys,
               key_types[type].name, tally->total_size, unitOf(survey, type),
               100 * ratioOf(tally->keys, survey->keys), ratioOf(tally->total_size, tally->keys));
    }
}

int runBigKeys(Connection *connection, const Options *options) {
    TypeTally tallies[KEY_TYPE_COUNT];
    for (size_t type = 0; type < KEY_TYPE_COUNT; type++) {
        tallies[type] = (TypeTally){.biggest.places = 1};
    }
    bool by_memory = options->task == TASK_MEMORY_KEYS;
    Survey survey = {
        .wants_length = !by_memory, .wants_memory = by_memory, .visit = tallyKey, .context = tallies};
    surveyRun(&survey, connection, options);
    printSummary(&survey, tallies);
    for (size_t type = 0; type < KEY_TYPE_COUNT; type++) {
        rankingFree(&tallies[type].biggest);
    }
    return EXIT_SUCCESS;
}
