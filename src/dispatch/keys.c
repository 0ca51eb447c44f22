#include "dispatch/keys.h"

#include "alloc/alloc.h"
#include "number/number.h"

void keyListAdd(KeyList *keys, size_t index, unsigned flags) {
    if (keys->count == keys->capacity) {
        keys->capacity = keys->capacity * 2 + 8;
        keys->items = memRealloc(keys->items, keys->capacity * sizeof(KeyReference));
    }
    keys->items[keys->count++] = (KeyReference){index, flags};
}

void keyListFree(KeyList *keys) {
    memFree(keys->items);
    *keys = (KeyList){0};
}

/* The index after the keyword, or 0. A negative start searches backwards from the end. */
static int64_t indexAfterKeyword(const KeySpec *spec, const Slice *argv, int64_t argc) {
    int64_t direction = spec->index > 0 ? 1 : -1;
    for (int64_t i = spec->index > 0 ? spec->index : argc + spec->index; i > 0 && i < argc - 1;
         i += direction) {
        if (sliceIs(argv[i], spec->keyword)) {
            return i + 1;
        }
    }
    return 0;
}

static bool addKeysOfSpec(const KeySpec *spec, const Slice *argv, int64_t argc, KeyList *keys) {
    int64_t first = spec->keyword != NULL ? indexAfterKeyword(spec, argv, argc) : spec->index;
    int64_t last = first + spec->last;
    if (first == 0) {
        return true;
    }
    if (spec->is_counted) {
        int64_t count;
        if (first >= argc || !parseInt64(argv[first], &count) || count < 0 || count >= argc) {
            return false;
        }
        last = first + count * spec->step;
        first++;
    } else if (spec->last < 0) {
        last = spec->limit > 0 ? first + (argc - first) / spec->limit - 1 : argc + spec->last;
    }
    if (last >= argc) {
        return false;
    }
    for (int64_t i = first; i <= last; i += spec->step > 0 ? spec->step : 1) {
        keyListAdd(keys, (size_t)i, spec->flags & ~(unsigned)(KEY_INCOMPLETE | KEY_VARIABLE_FLAGS));
    }
    return true;
}

bool commandFindKeys(const Command *command, const Slice *argv, size_t argc, KeyList *keys) {
    keys->count = 0;
    if (command->find_keys != NULL) {
        command->find_keys(argv, argc, keys);
        return true;
    }
    bool is_clear = true;
    for (size_t i = 0; i < COMMAND_KEY_SPECS && command->keys[i].flags != 0; i++) {
        is_clear &= addKeysOfSpec(&command->keys[i], argv, (int64_t)argc, keys);
    }
    return is_clear;
}
