/* Places in the replication stream. A partial sync is right if an ID and an offset always name the same data,
 * and the backlog that leads there always has the same writes. So a place that comes back from a disk must be
 * one that the recorded server had, with the data and the backlog that it had there. */
#pragma once

#include "recording.h"
#include "repl/history.h"

/* What a server that has just started as a primary would resume its replicas from. */
typedef struct RecoveredPlace {
    bool exists;
    bool is_new_history; /* it will not use its old ID for offsets to come */
    char id[HISTORY_ID_LENGTH + 1];
    uint64_t offset;
    uint64_t backlog_length;
    uint64_t backlog_fingerprint;
} RecoveredPlace;

/* On the loop, outside any write: records the place if it has changed. */
void placesNote(Recording *recording);

RecoveredPlace placeRecovered(void);

/* Returns what is wrong with the place of data that came back after `last_event`, or NULL. If nothing that
 * was written is lost, neither may any offset be that another server has heard of. */
const char *placeJudge(const Recording *recording, const Event *last_event, const RecoveredPlace *place,
                       uint64_t data_fingerprint, bool has_lost_nothing);
