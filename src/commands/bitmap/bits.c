/* Commands that treat a string as an array of bits. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/bitmap/access.h"
#include "commands/work_limits.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "store/events.h"
#include "types/bitmap.h"
#include "types/string.h"

static void getbitCommand(Client *client) {
    Bitfield bit = {.width = 1};
    Slice bytes;
    if (argumentBitOffset(client, client->argv[2], 0, &bit.offset) &&
        bitmapForRead(client, client->argv[1], &bytes)) {
        replyInteger(client, bitfieldGet(bytes, bit));
    }
}

static void setbitCommand(Client *client) {
    Bitfield bit = {.width = 1};
    int64_t value;
    WritableBitmap bitmap;
    if (!argumentBitOffset(client, client->argv[2], 0, &bit.offset) ||
        !argumentInRange(client, client->argv[3], 0, 1, &value,
                         "ERR bit is not an integer or out of range") ||
        !bitmapForWrite(client, bit.offset, &bitmap)) {
        return;
    }
    int64_t old_value = bitfieldGet((Slice){bitmap.bytes, bitmap.length}, bit);
    if (bitmap.has_grown || old_value != value) {
        bitfieldSet(bitmap.bytes, bit, value);
        dbKeyChanged(client->db, client->argv[1], NOTIFY_STRING, "setbit");
    }
    replyInteger(client, old_value);
}

/* As the client gives it: both ends included, and negative from the string's end. */
typedef struct {
    int64_t start;
    int64_t stop;
    uint64_t unit_bits;
} Range;

static const Range WHOLE_STRING = {0, -1, 8};

/* Reads the BYTE or BIT at `index`, if there is an argument. */
static bool parseUnit(Client *client, size_t index, Range *range) {
    if (index >= client->argc || sliceIs(client->argv[index], "byte")) {
        return true;
    }
    if (!sliceIs(client->argv[index], "bit")) {
        replySyntaxError(client);
        return false;
    }
    range->unit_bits = 1;
    return true;
}

/* False if the range holds no bits. */
static bool resolveRange(Range range, Slice bytes, uint64_t *first, uint64_t *end) {
    int64_t units = (int64_t)(bytes.length * 8 / range.unit_bits);
    int64_t start = range.start < 0 ? range.start + units : range.start;
    int64_t stop = range.stop < 0 ? range.stop + units : range.stop;
    start = start < 0 ? 0 : start;
    stop = stop < 0 ? 0 : stop;
    stop = stop >= units ? units - 1 : stop;
    *first = (uint64_t)start * range.unit_bits;
    *end = (uint64_t)(stop + 1) * range.unit_bits;
    return start <= stop;
}

static void bitcountCommand(Client *client) {
    Slice bytes;
    Range range = WHOLE_STRING;
    if (!bitmapForRead(client, client->argv[1], &bytes)) {
        return;
    }
    if (bytes.data != NULL && client->argc > 2) {
        if (client->argc > 5) {
            replySyntaxError(client);
            return;
        }
        if (!argumentInt64(client, client->argv[2], &range.start, NULL) ||
            (client->argc > 3 && !argumentInt64(client, client->argv[3], &range.stop, NULL))) {
            return;
        }
        if (range.start < 0 && range.start > range.stop) {
            replyInteger(client, 0);
            return;
        }
        if (!parseUnit(client, 4, &range)) {
            return;
        }
    }
    uint64_t first;
    uint64_t end;
    replyInteger(client,
                 resolveRange(range, bytes, &first, &end) ? (int64_t)bitmapCount(bytes.data, first, end) : 0);
}

static int64_t findBit(Slice bytes, Range range, bool bit, bool has_stop) {
    uint64_t first;
    uint64_t end;
    if (!resolveRange(range, bytes, &first, &end)) {
        return -1;
    }
    uint64_t found = bitmapFind(bytes.data, first, end, bit);
    /* A range without a stop goes on into the zeros beyond the string. */
    return found < end || (!bit && !has_stop) ? (int64_t)found : -1;
}

static void bitposCommand(Client *client) {
    int64_t bit;
    Slice bytes;
    Range range = WHOLE_STRING;
    if (!argumentInt64(client, client->argv[2], &bit, NULL) ||
        !argumentInRange(client, client->argv[2], 0, 1, &bit, "ERR The bit argument must be 1 or 0.") ||
        !bitmapForRead(client, client->argv[1], &bytes)) {
        return;
    }
    if (bytes.data == NULL) {
        replyInteger(client, bit ? -1 : 0);
    } else if (client->argc > 6) {
        replySyntaxError(client);
    } else if ((client->argc <= 3 || argumentInt64(client, client->argv[3], &range.start, NULL)) &&
               parseUnit(client, 5, &range) &&
               (client->argc <= 4 || argumentInt64(client, client->argv[4], &range.stop, NULL))) {
        replyInteger(client, findBit(bytes, range, bit, client->argc > 4));
    }
}

static bool parseOperation(Client *client, BitmapOperation *operation) {
    static const char *const NAMES[] = {
        [BITMAP_AND] = "AND",   [BITMAP_OR] = "OR",       [BITMAP_XOR] = "XOR",     [BITMAP_NOT] = "NOT",
        [BITMAP_DIFF] = "DIFF", [BITMAP_DIFF1] = "DIFF1", [BITMAP_ANDOR] = "ANDOR", [BITMAP_ONE] = "ONE"};
    size_t index = 0;
    while (index < COUNT_OF(NAMES) && !sliceIs(client->argv[1], NAMES[index])) {
        index++;
    }
    if (index == COUNT_OF(NAMES)) {
        replySyntaxError(client);
        return false;
    }
    if (index == BITMAP_NOT && client->argc != 4) {
        replyError(client, "ERR BITOP NOT must be called with a single source key.");
        return false;
    }
    if ((index == BITMAP_DIFF || index == BITMAP_DIFF1 || index == BITMAP_ANDOR) && client->argc < 5) {
        replyError(client, "ERR BITOP %s must be called with at least two source keys.", NAMES[index]);
        return false;
    }
    *operation = (BitmapOperation)index;
    return true;
}

static void combineKeys(Client *client, BitmapOperation operation, Slice *sources, size_t count) {
    Slice destination = client->argv[2];
    size_t length = 0;
    for (size_t i = 0; i < count; i++) {
        if (!bitmapForRead(client, client->argv[3 + i], &sources[i])) {
            return;
        }
        length = sources[i].length > length ? sources[i].length : length;
    }
    /* Only Redis 8 knows the later operations, and an older reader would pass them over. */
    bool is_classic = operation <= BITMAP_NOT;
    if (length > 0) {
        Object *result = stringCreateUnfilled(length);
        bitmapCombine(stringBytes(result), length, operation, sources, count);
        result = dbSet(client->db, destination, result, NO_DEADLINE);
        if (!is_classic) {
            PROPAGATE_AS(client, SLICE("SET"), destination, stringValue(result));
        }
        dbKeyChanged(client->db, destination, NOTIFY_STRING, "set");
    } else if (dbDelete(client->db, destination)) {
        dbKeyChanged(client->db, destination, NOTIFY_GENERIC, "del");
        if (!is_classic) {
            PROPAGATE_AS(client, SLICE("DEL"), destination);
        }
    }
    replyInteger(client, (int64_t)length);
}

static void bitopCommand(Client *client) {
    BitmapOperation operation;
    size_t count = client->argc - 3;
    if (parseOperation(client, &operation) && checkRepeatedKeys(client, client->argv + 3, count)) {
        Slice *sources = memAlloc(count * sizeof *sources);
        combineKeys(client, operation, sources, count);
        memFree(sources);
    }
}

static const Command commands[] = {
    {"getbit", getbitCommand, 3, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .since = "2.2.0", .syntax = "key offset:integer", .summary = "Reads one bit of a string."},
    {"setbit", setbitCommand, 4, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_UPDATE)}, .since = "2.2.0",
     .syntax = "key offset:integer value:integer",
     .summary = "Writes one bit of a string and gives its old value."},
    {"bitcount", bitcountCommand, -2, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .since = "2.6.0", .syntax = "key [start:integer [end:integer [BYTE|BIT]]]",
     .summary = "Counts the ones in a string or a part of it."},
    {"bitpos", bitposCommand, -3, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)}, .since = "2.8.7",
     .syntax = "key bit:integer [start:integer [end:integer [BYTE|BIT]]]",
     .summary = "Finds the first one or zero in a string or a part of it."},
    {"bitop", bitopCommand, -4, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(2, KEY_OW | KEY_UPDATE), KEYS_FROM(3, -1, 1, KEY_RO | KEY_ACCESS)}, .since = "2.6.0",
     .syntax = "<AND|OR|XOR|NOT|DIFF|DIFF1|ANDOR|ONE> destkey:key key...",
     .summary = "Combines strings bit by bit into another key."},
};

const CommandFamily bit_commands = {"bitmap", ACL_BITMAP, commands, COUNT_OF(commands)};
