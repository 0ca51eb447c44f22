#include "places.h"

#include <stdio.h>

#include "aof/format/frame.h"
#include "fingerprint.h"
#include "repl/backlog.h"
#include "repl/place/kinds.h"
#include "repl/stream.h"
#include "versions.h"

static void appendBacklog(Buffer *out) {
    struct iovec piece;
    for (uint64_t at = backlogStart(); backlogView(at, backlog_end, &piece, 1) > 0; at += piece.iov_len) {
        bufferAppend(out, piece.iov_base, piece.iov_len);
    }
}

/* A signal may come back as any command of its length that does nothing. */
static uint64_t fingerprintOfStream(Slice bytes) {
    uint64_t hash = 1;
    for (size_t length; (length = aofFrameCommand(bytes).length) > 0; bytes = sliceFrom(bytes, length)) {
        const Slice command = slicePrefix(bytes, length);
        const bool does_nothing = streamKindOf(command) == STREAM_SIGNAL ||
                                  sliceStartsWith(command, SLICE("*2\r\n$6\r\nexists\r\n"));
        hash = fingerprintAdd(hash + length, does_nothing ? SLICE("") : command);
    }
    return fingerprintAdd(hash, bytes);
}

void placesNote(Recording *recording) {
    static Event last;
    const Place place = replStreamPlace();
    if (!place.is_known || place.has_own_data) {
        return;
    }
    Event event = {.kind = EVENT_PLACE,
                   .offset = place.offset,
                   .told_offset = replStreamReleasedOffset(),
                   .value = dataFingerprint()};
    (void)snprintf(event.name, sizeof event.name, "%s", place.history.id);
    if (event.offset != last.offset || event.told_offset != last.told_offset || event.value != last.value ||
        strcmp(event.name, last.name) != 0) {
        Buffer backlog = {0};
        appendBacklog(&backlog);
        recordingAdd(recording, event, bufferSlice(&backlog));
        bufferFree(&backlog);
        last = event;
    }
}

RecoveredPlace placeRecovered(void) {
    const History *history = historyInForce();
    Buffer backlog = {0};
    appendBacklog(&backlog);
    RecoveredPlace place = {.exists = replStreamIsOpen(),
                            .is_new_history = historyIsPrivate(),
                            .offset = backlog_end,
                            .backlog_length = backlog.length,
                            .backlog_fingerprint = fingerprintOfStream(bufferSlice(&backlog))};
    memcpy(place.id, place.is_new_history ? history->ancestors[0].id : history->id, sizeof place.id);
    bufferFree(&backlog);
    return place;
}

static bool endsOnSameStream(const Event *event, const RecoveredPlace *place) {
    const Slice backlog = eventBytes(event);
    return place->backlog_length <= backlog.length &&
           fingerprintOfStream(sliceFrom(backlog, backlog.length - place->backlog_length)) ==
               place->backlog_fingerprint;
}

const char *placeJudge(const Recording *recording, const Event *last_event, const RecoveredPlace *place,
                       uint64_t data_fingerprint, bool has_lost_nothing) {
    const Event *first_there = NULL;
    const Event *latest = NULL;
    /* A thread may write a note before the loop has ended its turn and recorded that place. */
    for (const Event *event = NULL; (event = recordingNext(recording, event)) != NULL;) {
        if (event->step <= last_event->step) {
            has_lost_nothing &= event->kind != EVENT_FAULT;
            latest = event->kind == EVENT_PLACE ? event : latest;
        }
        if (event->kind == EVENT_PLACE && place->exists && event->offset == place->offset &&
            strcmp(event->name, place->id) == 0) {
            first_there = first_there != NULL ? first_there : event;
            if (event->value != data_fingerprint) {
                return "the data is not what its replication ID and offset stood for";
            }
        }
    }
    if (has_lost_nothing && latest != NULL && latest->told_offset > (place->exists ? place->offset : 0)) {
        return "an offset is forgotten that another server may have heard of";
    }
    if (!place->exists) {
        return NULL;
    }
    if (first_there == NULL) {
        return "the server never had that replication ID and offset";
    }
    if (!endsOnSameStream(first_there, place)) {
        return "the backlog is not the one that led to its offset";
    }
    return place->is_new_history ? NULL : "a primary goes on under its old ID, and may use offsets twice";
}
