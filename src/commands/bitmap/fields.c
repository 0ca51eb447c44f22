/* BITFIELD: integers of any width inside a string. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/bitmap/access.h"
#include "dispatch/keys.h"
#include "net/reply.h"
#include "number/number.h"
#include "store/events.h"
#include "types/bitmap.h"

typedef enum {
    FIELD_GET,
    FIELD_SET,
    FIELD_INCREMENT
} FieldAction;

typedef struct {
    FieldAction action;
    BitfieldOverflow overflow;
    Bitfield field;
    int64_t operand;
} FieldStep;

/* All steps are parsed before the first runs, so that a bad one changes nothing. */
typedef struct {
    FieldStep *steps;
    size_t count;
    BitfieldOverflow overflow; /* for the steps that follow */
    bool writes;
    uint64_t last_written_bit;
} FieldPlan;

static bool parseType(Client *client, Slice text, Bitfield *field) {
    int64_t width = 0;
    field->is_signed = text.length > 0 && text.data[0] == 'i';
    if (text.length == 0 || (!field->is_signed && text.data[0] != 'u') ||
        !parseInt64(sliceFrom(text, 1), &width) || width < 1 || width > 63 + field->is_signed) {
        replyError(client, "ERR Invalid bitfield type. Use something like i16 u8. "
                           "Note that u64 is not supported but i64 is.");
        return false;
    }
    field->width = (unsigned)width;
    return true;
}

static bool parseOverflow(Client *client, Slice text, BitfieldOverflow *overflow) {
    if (sliceIs(text, "wrap")) {
        *overflow = OVERFLOW_WRAP;
    } else if (sliceIs(text, "sat")) {
        *overflow = OVERFLOW_SATURATE;
    } else if (sliceIs(text, "fail")) {
        *overflow = OVERFLOW_FAIL;
    } else {
        replyError(client, "ERR Invalid OVERFLOW type specified");
        return false;
    }
    return true;
}

static bool parseStep(Client *client, FieldAction action, const Slice *words, FieldPlan *plan) {
    FieldStep step = {.action = action, .overflow = plan->overflow};
    if (!parseType(client, words[1], &step.field) ||
        !argumentBitOffset(client, words[2], step.field.width, &step.field.offset) ||
        (action != FIELD_GET && !argumentInt64(client, words[3], &step.operand, NULL))) {
        return false;
    }
    if (action != FIELD_GET) {
        uint64_t last_bit = step.field.offset + step.field.width - 1;
        plan->last_written_bit = last_bit > plan->last_written_bit ? last_bit : plan->last_written_bit;
        plan->writes = true;
    }
    plan->steps[plan->count++] = step;
    return true;
}

/* Returns how many words it took, or 0 after an error. */
static size_t parseClause(Client *client, const Slice *words, size_t available, FieldPlan *plan) {
    if (available >= 2 && sliceIs(words[0], "overflow")) {
        return parseOverflow(client, words[1], &plan->overflow) ? 2 : 0;
    }
    if (available >= 3 && sliceIs(words[0], "get")) {
        return parseStep(client, FIELD_GET, words, plan) ? 3 : 0;
    }
    if (available >= 4 && sliceIs(words[0], "set")) {
        return parseStep(client, FIELD_SET, words, plan) ? 4 : 0;
    }
    if (available >= 4 && sliceIs(words[0], "incrby")) {
        return parseStep(client, FIELD_INCREMENT, words, plan) ? 4 : 0;
    }
    replySyntaxError(client);
    return 0;
}

static bool parsePlan(Client *client, FieldPlan *plan) {
    for (size_t i = 2; i < client->argc;) {
        size_t taken = parseClause(client, client->argv + i, client->argc - i, plan);
        if (taken == 0) {
            return false;
        }
        i += taken;
    }
    return true;
}

static void runReads(Client *client, const FieldPlan *plan) {
    Slice bytes;
    if (bitmapForRead(client, client->argv[1], &bytes)) {
        replyArray(client, plan->count);
        for (size_t i = 0; i < plan->count; i++) {
            replyInteger(client, bitfieldGet(bytes, plan->steps[i].field));
        }
    }
}

/* Returns whether the string changed. */
static bool runStep(Client *client, const FieldStep *step, const WritableBitmap *bitmap) {
    int64_t before = bitfieldGet((Slice){bitmap->bytes, bitmap->length}, step->field);
    int64_t after = before;
    if ((step->action == FIELD_SET && !bitfieldFit(step->field, step->overflow, step->operand, &after)) ||
        (step->action == FIELD_INCREMENT &&
         !bitfieldAdd(step->field, step->overflow, before, step->operand, &after))) {
        replyNull(client);
        return false;
    }
    if (after != before) {
        bitfieldSet(bitmap->bytes, step->field, after);
    }
    replyInteger(client, step->action == FIELD_SET ? before : after);
    return after != before;
}

static void runWrites(Client *client, const FieldPlan *plan) {
    WritableBitmap bitmap;
    if (!bitmapForWrite(client, plan->last_written_bit, &bitmap)) {
        return;
    }
    bool changed = bitmap.has_grown;
    replyArray(client, plan->count);
    for (size_t i = 0; i < plan->count; i++) {
        changed |= runStep(client, &plan->steps[i], &bitmap);
    }
    if (changed) {
        dbKeyChanged(client->db, client->argv[1], NOTIFY_STRING, "setbit");
    }
}

static void runFields(Client *client, bool may_write) {
    FieldPlan plan = {.steps = memAlloc((client->argc / 3 + 1) * sizeof(FieldStep)),
                      .overflow = OVERFLOW_WRAP};
    if (parsePlan(client, &plan)) {
        if (!plan.writes) {
            runReads(client, &plan);
        } else if (may_write) {
            runWrites(client, &plan);
        } else {
            replyError(client, "ERR BITFIELD_RO only supports the GET subcommand");
        }
    }
    memFree(plan.steps);
}

static void bitfieldCommand(Client *client) {
    runFields(client, true);
}

static void bitfieldRoCommand(Client *client) {
    runFields(client, false);
}

/* A call that only gets needs only the right to read. */
static void findBitfieldKey(const Slice *argv, size_t argc, KeyList *keys) {
    size_t i = 2;
    while (i < argc && (sliceIs(argv[i], "get") || sliceIs(argv[i], "overflow"))) {
        i += sliceIs(argv[i], "get") ? 3 : 2;
    }
    keyListAdd(keys, 1, i == argc ? KEY_RO | KEY_ACCESS : KEY_RW | KEY_ACCESS | KEY_UPDATE);
}

static const Command commands[] = {
    {"bitfield", bitfieldCommand, -2, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_UPDATE | KEY_VARIABLE_FLAGS)}, .find_keys = findBitfieldKey,
     .since = "3.2.0",
     .syntax = "key [<GET encoding offset:integer>|<[OVERFLOW <WRAP|SAT|FAIL>] "
               "<<SET encoding offset:integer value:integer>|<INCRBY encoding offset:integer "
               "increment:integer>>>]...",
     .summary = "Reads, writes and adds to integers of any width inside a string."},
    {"bitfield_ro", bitfieldRoCommand, -2, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .since = "6.0.0", .syntax = "key [GET encoding offset:integer]...",
     .summary = "Reads integers of any width inside a string."},
};

const CommandFamily bitfield_commands = {"bitmap", ACL_BITMAP, commands, COUNT_OF(commands)};
