/* What a chain covers, found by reading its log without running it. Only a log with a preamble takes memory:
 * that must be loaded to find where it ends, and replaces the data in memory. */
#pragma once

#include <stdio.h>

#include "aof/format/lines.h"
#include "tools/backup/read/chain.h"

/* Seconds at whose ends the data is known. */
typedef struct Stretch {
    int64_t first;
    int64_t last;
    bool follows_damage;
} Stretch;

typedef struct Survey {
    const Chain *chain;
    bool is_readable; /* at least in part */
    bool is_damaged;
    uint64_t bytes; /* of all its files */
    Stretch *stretches;
    size_t stretch_count;
    int64_t last_time;

    size_t log_start; /* after the preamble */
    size_t log_end;   /* before a torn tail */
    AofFormat format; /* there */

    /* Of a backup's chain. */
    SnapshotSeal seal;
    StreamPoint point; /* the last */
    size_t mark_end;   /* of the last mark that is not after `until` */
} Survey;

/* Damage is described on `faults`, unless that is NULL. */
Survey surveyChain(const Chain *chain, int64_t until, FILE *faults);
void surveyFree(Survey *survey);

/* A chain may begin before the one before it ends. Then the writes run on without a gap if the older log is
 * left at `leave` and the newer is entered at `enter`. */
typedef struct Junction {
    size_t leave;
    size_t enter;
} Junction;

/* Returns false if the newer chain is not known to continue the older. */
bool surveyFindJunction(const Survey *older, const Survey *newer, Junction *junction);

/* A follower that stops before its new chain has caught up leaves the last writes in the old one alone. */
bool surveyEndsWithin(const Survey *newer, const Survey *older);

static inline bool surveyIsFollowed(const Survey *survey) {
    return survey->point.id[0] != '\0';
}
