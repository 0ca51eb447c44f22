/* --hotkeys: the keys with the highest LFU counters. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/cli/ranking.h"
#include "tools/cli/scan.h"
#include "tools/cli/survey.h"
#include "tools/cli/tasks.h"
#include "tools/common/progress.h"

enum {
    DEFAULT_PLACES = 16
};

typedef struct HotKeys {
    Ranking hottest;
    uint64_t keys;
    uint64_t expected_keys;
} HotKeys;

/* A key that has gone gives a null, whose counter is 0. */
static void rankPage(HotKeys *found, Connection *connection, const Reply *keys) {
    for (size_t i = 0; i < keys->count; i++) {
        connectionQueue(connection, WORDS(SLICE("OBJECT"), SLICE("FREQ"), keys->elements[i].text));
    }
    for (size_t i = 0; i < keys->count; i++) {
        Reply reply = connectionDemand(connection, "OBJECT FREQ");
        uint64_t counter = (uint64_t)reply.integer;
        replyDiscard(&reply);
        const RankedKey *key =
            counter > 0 ? rankingOffer(&found->hottest, keys->elements[i].text, counter, NULL) : NULL;
        if (key != NULL) {
            progressClear();
            printf("[%05.2f%%] Hot key '%s' found so far with counter %" PRIu64 "\n",
                   100 * ratioOf(found->keys, found->expected_keys), key->name.data, counter);
        }
    }
    found->keys += keys->count;
}

int runHotKeys(Connection *connection, const Options *options) {
    HotKeys found = {.hottest.places = options->top_keys > 0 ? (size_t)options->top_keys : DEFAULT_PLACES,
                     .expected_keys = surveyCountKeys(connection)};
    puts("\n# Reading every key's counter, which needs an LFU maxmemory-policy. -i SECONDS pauses between "
         "scans.\n");
    KeyScan scan = {.connection = connection, .options = options};
    for (const Reply *keys = keyScanNext(&scan); keys != NULL; keys = keyScanNext(&scan)) {
        rankPage(&found, connection, keys);
        progressShow(found.keys, options->scan_pattern == NULL ? found.expected_keys : 0, "keys");
    }
    progressClear();
    printf("\n-------- summary -------\n\nSampled %" PRIu64 " keys in the keyspace!\n", found.keys);
    for (size_t i = 0; i < found.hottest.count; i++) {
        const RankedKey *key = &found.hottest.keys[i];
        printf("hot key found with counter: %" PRIu64 "\tkeyname: %s\n", key->score, key->name.data);
    }
    rankingFree(&found.hottest);
    return EXIT_SUCCESS;
}
