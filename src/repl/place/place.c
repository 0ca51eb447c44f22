#include "repl/place/place.h"

#include <stdio.h>

#include "number/number.h"
#include "store/db.h"

enum {
    WORD_ID = 'I',
    WORD_ANCESTOR = 'A',
    WORD_LAST_WRITE = 'W',
    WORD_DATABASE = 'D',
    WORD_REPLICAS = 'R',
    WORD_OFFSET = '@',
    WORD_OWN_DATA = 'O',
    WORD_SPOILED = 'S',
    LONGEST_WORD = 1 + HISTORY_ID_LENGTH + INT64_TEXT_SIZE + 1,
    WORDS_WITH_AN_ID = 1 + HISTORY_MOST_ANCESTORS,
};

_Static_assert((WORDS_WITH_AN_ID + 2) * LONGEST_WORD < RDB_PLACE_TEXT_SIZE, "a snapshot holds any place");

/* --- Words --- */

static Slice takeUntil(Slice *text, char separator) {
    const char *end = memchr(text->data, separator, text->length);
    Slice taken = end != NULL ? slicePrefix(*text, (size_t)(end - text->data)) : *text;
    *text = sliceFrom(*text, taken.length + (end != NULL));
    return taken;
}

bool wordTake(Slice *text, Word *word) {
    Slice taken = takeUntil(text, ' ');
    if (taken.length > 0) {
        *word = (Word){taken.data[0], sliceFrom(taken, 1)};
    }
    return taken.length > 0;
}

bool wordTakeNumber(Slice *value, uint64_t *number) {
    return parseUint64(takeUntil(value, ':'), number) && *number <= INT64_MAX;
}

void wordWrite(Buffer *out, char letter, uint64_t number) {
    char *word = bufferReserve(out, 1 + INT64_TEXT_SIZE);
    word[0] = letter;
    out->length += 1 + formatUint64(word + 1, number);
    bufferAppendByte(out, ' ');
}

void wordExtend(Buffer *out, uint64_t number) {
    out->length--;
    wordWrite(out, ':', number);
}

/* --- The text --- */

static void writeHistory(Buffer *out, const Place *place) {
    const History *history = &place->history;
    bufferPrintf(out, "%c%s ", WORD_ID, history->id);
    for (size_t i = 0; i < history->ancestor_count; i++) {
        bufferPrintf(out, "%c%s ", WORD_ANCESTOR, history->ancestors[i].id);
        wordExtend(out, history->ancestors[i].end);
    }
    wordWrite(out, WORD_LAST_WRITE, place->last_write_offset);
}

static void writeKnown(Buffer *out, const Place *place) {
    if (place->db_id != 0) {
        wordWrite(out, WORD_DATABASE, (uint64_t)place->db_id);
    }
    if (place->replica_count > 0) {
        wordWrite(out, WORD_REPLICAS, place->replica_count);
    }
    if (place->has_own_data) {
        bufferPrintf(out, "%c ", WORD_OWN_DATA);
    }
    wordWrite(out, WORD_OFFSET, place->offset);
}

void placeWrite(Buffer *out, const Place *place, bool with_history) {
    if (place->is_known && with_history) {
        writeHistory(out, place);
    }
    if (place->is_known) {
        writeKnown(out, place);
    }
    if (place->is_spoiled) {
        bufferPrintf(out, "%c ", WORD_SPOILED);
    }
}

static bool takeId(Slice *value, char id[static HISTORY_ID_LENGTH + 1]) {
    Slice text = takeUntil(value, ':');
    (void)snprintf(id, HISTORY_ID_LENGTH + 1, "%.*s", SLICE_FORMAT(text));
    return historyIsId(text);
}

static bool readAncestor(History *history, Slice value) {
    if (history->ancestor_count == HISTORY_MOST_ANCESTORS) {
        return true;
    }
    Ancestor *ancestor = &history->ancestors[history->ancestor_count++];
    return takeId(&value, ancestor->id) && wordTakeNumber(&value, &ancestor->end);
}

static bool readDatabase(Place *place, Slice value) {
    uint64_t id = 0;
    bool exists = wordTakeNumber(&value, &id) && id < (uint64_t)dbCount();
    place->db_id = exists ? (int)id : 0;
    return exists;
}

static bool readWord(Place *place, Word word) {
    switch (word.letter) {
    case WORD_ID:
        place->history.ancestor_count = 0;
        return takeId(&word.value, place->history.id);
    case WORD_ANCESTOR:
        return readAncestor(&place->history, word.value);
    case WORD_LAST_WRITE:
        return wordTakeNumber(&word.value, &place->last_write_offset);
    case WORD_DATABASE:
        return readDatabase(place, word.value);
    case WORD_REPLICAS:
        return wordTakeNumber(&word.value, &place->replica_count);
    case WORD_OFFSET:
        place->is_known = true;
        return wordTakeNumber(&word.value, &place->offset);
    default:
        place->has_own_data |= word.letter == WORD_OWN_DATA;
        place->is_spoiled |= word.letter == WORD_SPOILED;
        return true;
    }
}

void placeRead(Place *place, Slice text) {
    place->is_known = false;
    place->db_id = 0;
    place->replica_count = 0;
    place->has_own_data = false;
    place->is_spoiled = false;
    bool is_sound = true;
    for (Word word; wordTake(&text, &word);) {
        is_sound &= readWord(place, word);
    }
    place->is_known &= is_sound && place->history.id[0] != '\0';
    if (!place->is_known) {
        place->history.id[0] = '\0';
    }
    if (place->last_write_offset > place->offset) {
        place->last_write_offset = place->offset;
    }
}

/* --- Snapshots --- */

RdbReplicationInfo placeForSnapshot(const Place *place) {
    RdbReplicationInfo info = {
        .present = place->is_known, .offset = (int64_t)place->offset, .stream_db = place->db_id};
    memcpy(info.id, place->history.id, sizeof info.id);
    Buffer text = {0};
    placeWrite(&text, place, true);
    (void)snprintf(info.place, sizeof info.place, "%s", bufferText(&text));
    bufferFree(&text);
    return info;
}

Place placeOfSnapshot(const RdbReplicationInfo *info) {
    Place place = {0};
    if (info->place[0] != '\0') {
        placeRead(&place, sliceOf(info->place));
    } else if (historyIsId(sliceOf(info->id)) && info->offset >= 0 && info->stream_db >= 0) {
        place = (Place){.is_known = true,
                        .offset = (uint64_t)info->offset,
                        .last_write_offset = (uint64_t)info->offset,
                        .db_id = info->stream_db};
        memcpy(place.history.id, info->id, sizeof info->id);
    }
    return place;
}

bool placeLeadsTo(const Place *earlier, const Place *later) {
    return earlier->is_known && later->is_known && !earlier->has_own_data &&
           earlier->last_write_offset <= later->offset &&
           historiesAgree(&earlier->history, &later->history, earlier->last_write_offset);
}
