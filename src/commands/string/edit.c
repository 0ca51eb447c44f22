/* Commands that read or change part of a string, or treat it as a number. */
#include <math.h>

#include "commands/arguments.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "store/events.h"
#include "types/string.h"

static void strlenCommand(Client *client) {
    Object *object;
    if (lookupForRead(client, client->argv[1], OBJECT_STRING, &object)) {
        replyInteger(client, object != NULL ? (int64_t)stringValue(object).length : 0);
    }
}

static Slice substring(Slice text, int64_t start, int64_t end) {
    int64_t length = (int64_t)text.length;
    if (start < 0 && end < 0 && start > end) {
        return SLICE("");
    }
    start = start < 0 ? start + length : start;
    end = end < 0 ? end + length : end;
    start = start < 0 ? 0 : start;
    end = end < 0 ? 0 : end;
    end = end >= length ? length - 1 : end;
    return start > end ? SLICE("") : (Slice){text.data + start, (size_t)(end - start + 1)};
}

static void getrangeCommand(Client *client) {
    int64_t start;
    int64_t end;
    Object *object;
    if (argumentInt64(client, client->argv[2], &start, NULL) &&
        argumentInt64(client, client->argv[3], &end, NULL) &&
        lookupForRead(client, client->argv[1], OBJECT_STRING, &object)) {
        replyBulk(client, object != NULL ? substring(stringValue(object), start, end) : SLICE(""));
    }
}

/* Writes `patch` at `offset` of the key's string, which may be missing, and replies with the new length. */
static void writeAt(Client *client, Object *object, size_t offset, Slice patch, const char *event) {
    Slice key = client->argv[1];
    if (!checkStringLength(client, offset, patch.length)) {
        return;
    }
    if (object == NULL) {
        object = dbSetString(client->db, key, SLICE(""), NO_DEADLINE);
    }
    size_t length = stringValue(object).length;
    length = offset + patch.length > length ? offset + patch.length : length;
    object = dbResizeString(client->db, object, length);
    memcpy(stringBytes(object) + offset, patch.data, patch.length);
    dbKeyChanged(client->db, key, NOTIFY_STRING, event);
    replyInteger(client, (int64_t)length);
}

static void setrangeCommand(Client *client) {
    int64_t offset;
    Object *object;
    if (!argumentInt64(client, client->argv[2], &offset, NULL)) {
        return;
    }
    if (offset < 0) {
        replyError(client, "ERR offset is out of range");
        return;
    }
    if (!lookupForWrite(client, client->argv[1], OBJECT_STRING, &object)) {
        return;
    }
    if (client->argv[3].length == 0) {
        replyInteger(client, object != NULL ? (int64_t)stringValue(object).length : 0);
        return;
    }
    writeAt(client, object, (size_t)offset, client->argv[3], "setrange");
}

static void appendCommand(Client *client) {
    Slice key = client->argv[1];
    Slice suffix = client->argv[2];
    Object *object;
    if (!lookupForWrite(client, key, OBJECT_STRING, &object)) {
        return;
    }
    if (object != NULL) {
        writeAt(client, object, stringValue(object).length, suffix, "append");
        return;
    }
    dbSetString(client->db, key, suffix, NO_DEADLINE);
    dbKeyChanged(client->db, key, NOTIFY_STRING, "append");
    replyInteger(client, (int64_t)suffix.length);
}

/* Gives the key, which may be missing, a new value, and keeps its deadline. */
static void storeNumber(Client *client, Object *object, Slice text, const char *event) {
    if (object == NULL || !stringOverwrite(object, text)) {
        dbSetString(client->db, client->argv[1], text, object != NULL ? objectDeadline(object) : NO_DEADLINE);
    }
    dbKeyChanged(client->db, client->argv[1], NOTIFY_STRING, event);
}

static void addToInteger(Client *client, int64_t increment) {
    Object *object;
    int64_t value = 0;
    if (!lookupForWrite(client, client->argv[1], OBJECT_STRING, &object) ||
        (object != NULL && !argumentInt64(client, stringValue(object), &value, NULL))) {
        return;
    }
    if (__builtin_add_overflow(value, increment, &value)) {
        replyError(client, "ERR increment or decrement would overflow");
        return;
    }
    char text[INT64_TEXT_SIZE];
    storeNumber(client, object, (Slice){text, formatInt64(text, value)}, "incrby");
    replyInteger(client, value);
}

static void incrCommand(Client *client) {
    addToInteger(client, 1);
}

static void decrCommand(Client *client) {
    addToInteger(client, -1);
}

static void incrbyCommand(Client *client) {
    int64_t increment;
    if (argumentInt64(client, client->argv[2], &increment, NULL)) {
        addToInteger(client, increment);
    }
}

static void decrbyCommand(Client *client) {
    int64_t decrement;
    if (!argumentInt64(client, client->argv[2], &decrement, NULL)) {
        return;
    }
    if (decrement == INT64_MIN) {
        replyError(client, "ERR decrement would overflow");
        return;
    }
    addToInteger(client, -decrement);
}

static void incrbyfloatCommand(Client *client) {
    Slice key = client->argv[1];
    Object *object;
    long double value = 0;
    long double increment;
    if (!lookupForWrite(client, key, OBJECT_STRING, &object) ||
        (object != NULL && !argumentLongDouble(client, stringValue(object), &value, NULL)) ||
        !argumentLongDouble(client, client->argv[2], &increment, NULL)) {
        return;
    }
    value += increment;
    if (!isfinite(value)) {
        replyError(client, "ERR increment would produce NaN or Infinity");
        return;
    }
    char digits[LONG_DOUBLE_TEXT_SIZE];
    Slice text = {digits, formatLongDouble(digits, value)};
    storeNumber(client, object, text, "incrbyfloat");
    /* Another machine may round the sum differently. */
    PROPAGATE_AS(client, SLICE("SET"), key, text, SLICE("KEEPTTL"));
    replyBulk(client, text);
}

enum {
    COUNTER_FLAGS = CMD_WRITE | CMD_DENYOOM | CMD_FAST,
    COUNTER_KEY = KEY_RW | KEY_ACCESS | KEY_UPDATE
};

static const Command commands[] = {
    {"strlen", strlenCommand, 2, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, KEY_RO)}, .since = "2.2.0",
     .syntax = "key", .summary = "Counts the bytes of a string."},
    {"getrange", getrangeCommand, 4, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)}, .since = "2.4.0",
     .syntax = "key start:integer end:integer",
     .summary = "Reads the bytes between two offsets of a string."},
    {"substr", getrangeCommand, 4, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)}, .since = "1.0.0",
     .syntax = "key start:integer end:integer", .summary = "The old name of GETRANGE.",
     .deprecated_since = "2.0.0", .replaced_by = "GETRANGE"},
    {"setrange", setrangeCommand, 4, CMD_WRITE | CMD_DENYOOM, .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)},
     .since = "2.2.0", .syntax = "key offset:integer value",
     .summary = "Writes bytes at an offset of a string, padding with zeros as needed."},
    {"append", appendCommand, 3, CMD_WRITE | CMD_DENYOOM | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_INSERT)},
     .since = "2.0.0", .syntax = "key value", .summary = "Adds bytes at the end of a string."},
    {"incr", incrCommand, 2, COUNTER_FLAGS, .keys = {KEY_AT(1, COUNTER_KEY)}, .since = "1.0.0",
     .syntax = "key", .summary = "Adds one to a counter; a missing key counts as 0."},
    {"decr", decrCommand, 2, COUNTER_FLAGS, .keys = {KEY_AT(1, COUNTER_KEY)}, .since = "1.0.0",
     .syntax = "key", .summary = "Takes one from a counter; a missing key counts as 0."},
    {"incrby", incrbyCommand, 3, COUNTER_FLAGS, .keys = {KEY_AT(1, COUNTER_KEY)}, .since = "1.0.0",
     .syntax = "key increment:integer", .summary = "Adds a whole number to a counter."},
    {"decrby", decrbyCommand, 3, COUNTER_FLAGS, .keys = {KEY_AT(1, COUNTER_KEY)}, .since = "1.0.0",
     .syntax = "key decrement:integer", .summary = "Takes a whole number from a counter."},
    {"incrbyfloat", incrbyfloatCommand, 3, COUNTER_FLAGS, .keys = {KEY_AT(1, COUNTER_KEY)}, .since = "2.6.0",
     .syntax = "key increment:double", .summary = "Adds a floating-point number to the number in a string."},
};

const CommandFamily string_edit_commands = {"string", ACL_STRING, commands, COUNT_OF(commands)};
