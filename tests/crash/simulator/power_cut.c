#include "power_cut.h"

#include "array.h"
#include "base/random.h"
#include "require.h"

enum {
    SECTOR_SIZE = 512
};

/* --- One file. A moment is a number of its changes; durable changes are there at every moment. --- */

typedef struct FileHistory {
    const Change *changes;
    size_t count;
    size_t first_doubtful; /* `count` if all are durable */
} FileHistory;

static FileHistory historyOf(const DiskFile *file) {
    FileHistory history = {ARRAY_ITEMS(Change, &file->changes), ARRAY_COUNT(Change, &file->changes), 0};
    while (history.first_doubtful < history.count &&
           history.changes[history.first_doubtful].durability == CHANGE_DURABLE) {
        history.first_doubtful++;
    }
    return history;
}

static size_t randomBetween(size_t low, size_t high) {
    return low < high ? low + randomBelow(high - low + 1) : high;
}

static size_t randomMoment(const FileHistory *history) {
    const uint64_t extreme = randomBelow(4);
    if (extreme < 2) {
        return extreme == 0 ? 0 : history->count;
    }
    return randomBetween(history->first_doubtful, history->count);
}

static const Event *eventIfThere(const FileHistory *history, size_t index, size_t moment) {
    const Change *change = &history->changes[index];
    return index < moment || change->durability == CHANGE_DURABLE ? change->event : NULL;
}

static const Event *lastEventAt(const FileHistory *history, size_t moment) {
    const Event *event = NULL;
    for (size_t i = history->count; event == NULL && i-- > 0;) {
        event = eventIfThere(history, i, moment);
    }
    return event;
}

/* The last change gives the length. One that overwrites a reserve has it as its value. */
static size_t lengthAt(const FileHistory *history, size_t moment) {
    const Event *last = lastEventAt(history, moment);
    if (last == NULL) {
        return 0;
    }
    return last->value > 0 ? last->value : last->offset + last->length;
}

/* Sets the bytes from `start` to `end` to what they were at `moment`. */
static void restore(const FileHistory *history, size_t moment, char *bytes, size_t start, size_t end) {
    memset(bytes + start, 0, end - start);
    for (size_t i = 0; i < history->count; i++) {
        const Event *event = eventIfThere(history, i, moment);
        if (event == NULL) {
            continue;
        }
        const size_t event_end = event->kind == EVENT_TRUNCATE ? end : event->offset + event->length;
        const size_t from = event->offset > start ? event->offset : start;
        const size_t to = event_end < end ? event_end : end;
        if (from < to && event->kind == EVENT_TRUNCATE) {
            memset(bytes + from, 0, to - from);
        } else if (from < to) {
            memcpy(bytes + from, eventBytes(event).data + (from - event->offset), to - from);
        }
    }
}

static void restoreEachSector(const FileHistory *history, Buffer *bytes) {
    for (size_t start = 0; start < bytes->length; start += SECTOR_SIZE) {
        const size_t end = start + SECTOR_SIZE < bytes->length ? start + SECTOR_SIZE : bytes->length;
        restore(history, randomMoment(history), bytes->data, start, end);
    }
}

static size_t momentOfLength(const FileHistory *history, DataFate fate) {
    if (fate == DATA_KEPT || fate == DATA_MISSING) {
        return fate == DATA_KEPT ? history->count : 0;
    }
    return randomBetween(history->first_doubtful + 1, history->count);
}

static void buildFile(const DiskFile *file, DataFate fate, ImageFile *built) {
    const FileHistory history = historyOf(file);
    const size_t moment = momentOfLength(&history, fate);
    const Event *last = lastEventAt(&history, moment);
    built->modified_ns = (last != NULL ? last : file->origin)->modified_ns;

    Buffer *bytes = &built->bytes;
    const size_t length = lengthAt(&history, moment);
    bufferReserve(bytes, length);
    bytes->length = length;
    if (fate == DATA_BY_SECTOR) {
        restoreEachSector(&history, bytes);
        return;
    }
    restore(&history, moment, bytes->data, 0, length);
    const size_t tear = randomBetween(lengthAt(&history, 0), length);
    if (fate == DATA_CUT_SHORT) {
        bytes->length = tear;
    } else if (fate == DATA_ZERO_FILLED) {
        memset(bytes->data + tear, 0, length - tear);
    }
}

/* --- The folder --- */

typedef struct Folder {
    const Change *entries[IMAGE_MAX_FILES]; /* the change that gave each name */
    size_t count;
} Folder;

static void removeName(Folder *folder, const char *name) {
    for (size_t i = 0; name != NULL && i < folder->count; i++) {
        if (strcmp(changeAddedName(folder->entries[i]), name) == 0) {
            folder->entries[i] = folder->entries[--folder->count];
            return;
        }
    }
}

static void applyNameChange(Folder *folder, const Change *change) {
    removeName(folder, changeRemovedName(change));
    removeName(folder, changeAddedName(change));
    if (changeAddedName(change) != NULL) {
        require(folder->count < IMAGE_MAX_FILES, "hold so many files");
        folder->entries[folder->count++] = change;
    }
}

static bool survives(const Change *change, NameFate fate) {
    return change->durability == CHANGE_DURABLE || fate == NAMES_KEPT ||
           (fate == NAMES_AT_RANDOM && randomBelow(2) == 0);
}

void powerCutApply(PowerCut cut, const Disk *disk, Image *image) {
    Folder folder = {0};
    for (size_t i = 0; i < ARRAY_COUNT(Change, &disk->name_changes); i++) {
        const Change *change = &ARRAY_ITEMS(Change, &disk->name_changes)[i];
        if (survives(change, cut.names)) {
            applyNameChange(&folder, change);
        }
    }
    *image = (Image){.count = folder.count};
    for (size_t i = 0; i < folder.count; i++) {
        image->files[i].name = changeAddedName(folder.entries[i]);
        buildFile(&ARRAY_ITEMS(DiskFile, &disk->files)[folder.entries[i]->file], cut.data, &image->files[i]);
    }
}

void powerCutDescribe(PowerCut cut, Buffer *out) {
    static const char *const data[DATA_FATE_COUNT] = {"kept", "missing", "cut short", "zero-filled",
                                                      "kept by sector"};
    static const char *const names[NAME_FATE_COUNT] = {"kept", "undone", "kept at random"};
    bufferPrintf(out, "unsynced data %s, unsynced names %s", data[cut.data], names[cut.names]);
}
