/* Commands on HyperLogLog counters. */
#include "types/hyperloglog.h"

#include "commands/arguments.h"
#include "commands/work_limits.h"
#include "config/settings/encoding.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "store/events.h"
#include "store/expiry.h"
#include "types/string.h"

static bool checkCounter(Client *client, const Object *object) {
    if (object != NULL && !hllHasValidHeader(stringValue(object))) {
        replyError(client, "WRONGTYPE Key is not a valid HyperLogLog string value.");
        return false;
    }
    return true;
}

static bool counterForRead(Client *client, Slice key, Object **object) {
    return lookupForRead(client, key, OBJECT_STRING, object) && checkCounter(client, *object);
}

static bool counterForWrite(Client *client, Slice key, Object **object) {
    return lookupForWrite(client, key, OBJECT_STRING, object) && checkCounter(client, *object);
}

/* Passes `is_sound` on, after replying with the error if it is false. */
static bool checkSound(Client *client, bool is_sound) {
    if (!is_sound) {
        replyError(client, "INVALIDOBJ Corrupted HLL object detected");
    }
    return is_sound;
}

/* A missing counter gives an empty draft. */
static bool openDraft(Client *client, const Object *object, HllDraft *draft) {
    if (object == NULL) {
        hllDraftInit(draft);
        return true;
    }
    return checkSound(client, hllDraftLoad(draft, stringValue(object)));
}

static Object *storeDraft(Client *client, Slice key, Object *object, const HllDraft *draft) {
    if (object == NULL) {
        object = dbAdd(client->db, key, stringCreateUnfilled(draft->length));
    } else if (hllIsDense(hllDraftBytes(draft)) && !hllIsDense(stringValue(object))) {
        /* It will never grow again, so it needs no spare room. */
        object = dbSet(client->db, key, stringCreateUnfilled(draft->length), objectDeadline(object));
    } else {
        object = dbResizeString(client->db, object, draft->length);
    }
    memcpy(stringBytes(object), draft->bytes, draft->length);
    return object;
}

static void announceChange(Client *client, Object *object) {
    hllMarkStale(stringBytes(object));
    dbKeyChanged(client->db, client->argv[1], NOTIFY_STRING, "pfadd");
}

static void addThroughDraft(Client *client, Object *object) {
    HllDraft draft;
    if (!openDraft(client, object, &draft)) {
        return;
    }
    bool changed = object == NULL;
    for (size_t i = 2; i < client->argc; i++) {
        HllOutcome outcome = hllDraftAdd(&draft, client->argv[i], encoding_settings.hll_sparse_max_bytes);
        if (!checkSound(client, outcome != HLL_CORRUPT)) {
            return;
        }
        changed |= outcome == HLL_CHANGED;
    }
    if (changed) {
        announceChange(client, storeDraft(client, client->argv[1], object, &draft));
    }
    replyInteger(client, changed);
}

static void pfaddCommand(Client *client) {
    Object *object;
    if (!counterForWrite(client, client->argv[1], &object)) {
        return;
    }
    if (object == NULL || !hllIsDense(stringValue(object))) {
        addThroughDraft(client, object);
        return;
    }
    bool changed = false;
    for (size_t i = 2; i < client->argc; i++) {
        changed |= hllDenseAdd(stringBytes(object), client->argv[i]);
    }
    if (changed) {
        announceChange(client, object);
    }
    replyInteger(client, changed);
}

/* Merges the counters at all of the command's keys. */
static bool gatherKeys(Client *client, HllRegisters *registers, bool *any_dense) {
    if (!checkRepeatedKeys(client, client->argv + 1, client->argc - 1)) {
        return false;
    }
    for (size_t i = 1; i < client->argc; i++) {
        Object *object;
        if (!counterForRead(client, client->argv[i], &object) ||
            (object != NULL && !checkSound(client, hllGather(registers, stringValue(object))))) {
            return false;
        }
        *any_dense |= object != NULL && hllIsDense(stringValue(object));
    }
    return true;
}

static void countOne(Client *client) {
    Object *object;
    uint64_t count = 0;
    if (!counterForRead(client, client->argv[1], &object)) {
        return;
    }
    if (object != NULL && !hllCachedCount(stringValue(object), &count)) {
        HllRegisters registers = {{0}};
        if (!checkSound(client, hllGather(&registers, stringValue(object)))) {
            return;
        }
        count = hllEstimate(&registers);
        /* GET shows the cache, so filling it is a change that the log must repeat and replicas confirm. */
        if (!expiryIsHeldFor(EXPIRY_HOLD_FEW_REPLICAS)) {
            hllCacheCount(stringBytes(object), count);
            dbKeyChanged(client->db, client->argv[1], NOTIFY_STRING, NULL);
        }
    }
    replyInteger(client, (int64_t)count);
}

static void pfcountCommand(Client *client) {
    if (client->argc == 2) {
        countOne(client);
        return;
    }
    HllRegisters registers = {{0}};
    bool any_dense = false;
    if (gatherKeys(client, &registers, &any_dense)) {
        replyInteger(client, (int64_t)hllEstimate(&registers));
    }
}

static void pfmergeCommand(Client *client) {
    HllRegisters registers = {{0}};
    bool any_dense = false;
    Object *object;
    HllDraft draft;
    if (gatherKeys(client, &registers, &any_dense) && counterForWrite(client, client->argv[1], &object) &&
        openDraft(client, object, &draft) && checkSound(client, !any_dense || hllDraftMakeDense(&draft)) &&
        checkSound(client, hllDraftMerge(&draft, &registers, encoding_settings.hll_sparse_max_bytes))) {
        announceChange(client, storeDraft(client, client->argv[1], object, &draft));
        replyOk(client);
    }
}

static void replyRuns(Client *client, Slice counter) {
    if (hllIsDense(counter)) {
        replyError(client, "ERR HLL encoding is not sparse");
        return;
    }
    Buffer text = {0};
    HllRun run;
    for (size_t offset = HLL_HEADER_BYTES; hllReadRun(counter, offset, &run); offset += run.bytes) {
        bufferAppendText(&text, text.length > 0 ? " " : "");
        if (run.value > 0) {
            bufferPrintf(&text, "v:%d,%d", run.value, run.length);
        } else {
            bufferPrintf(&text, "%c:%d", run.bytes == 1 ? 'z' : 'Z', run.length);
        }
    }
    replyBulk(client, bufferSlice(&text));
    bufferFree(&text);
}

static void replyRegisters(Client *client, Slice counter) {
    HllRegisters registers = {{0}};
    hllGather(&registers, counter);
    replyArray(client, HLL_REGISTER_COUNT);
    for (size_t i = 0; i < HLL_REGISTER_COUNT; i++) {
        replyInteger(client, registers.values[i]);
    }
}

static bool makeDense(Client *client, Slice key, Object **object) {
    HllDraft draft;
    if (hllIsDense(stringValue(*object))) {
        return true;
    }
    if (!openDraft(client, *object, &draft) || !checkSound(client, hllDraftMakeDense(&draft))) {
        return false;
    }
    *object = storeDraft(client, key, *object, &draft);
    dbKeyChanged(client->db, key, NOTIFY_STRING, NULL);
    return true;
}

static void pfdebugCommand(Client *client) {
    Slice action = client->argv[1];
    Slice key = client->argv[2];
    Object *object;
    if (!counterForWrite(client, key, &object)) {
        return;
    }
    if (object == NULL) {
        replyError(client, "ERR The specified key does not exist");
        return;
    }
    bool was_dense = hllIsDense(stringValue(object));
    if (sliceIs(action, "encoding")) {
        replyStatus(client, was_dense ? "dense" : "sparse");
    } else if (sliceIs(action, "decode")) {
        replyRuns(client, stringValue(object));
    } else if (sliceIs(action, "todense")) {
        if (makeDense(client, key, &object)) {
            replyInteger(client, !was_dense);
        }
    } else if (sliceIs(action, "getreg")) {
        if (makeDense(client, key, &object)) {
            replyRegisters(client, stringValue(object));
        }
    } else {
        replyError(client, "ERR Unknown PFDEBUG subcommand '%.*s'", SLICE_FORMAT(slicePrefix(action, 128)));
    }
}

static void pfselftestCommand(Client *client) {
    if (hllSelfTest()) {
        replyOk(client);
    } else {
        replyError(client, "TESTFAILED the encodings disagree, or the estimate is too far off");
    }
}

static const Command commands[] = {
    {"pfadd", pfaddCommand, -2, CMD_WRITE | CMD_DENYOOM | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_INSERT)},
     .since = "2.8.9", .syntax = "key [element...]",
     .summary = "Shows elements to a counter of distinct values."},
    {"pfcount", pfcountCommand, -2, CMD_READONLY | CMD_MAY_REPLICATE,
     .keys = {KEYS_FROM(1, -1, 1, KEY_RW | KEY_ACCESS)}, .since = "2.8.9", .syntax = "key...",
     .summary = "Estimates how many distinct elements the counters have seen together."},
    {"pfmerge", pfmergeCommand, -2, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_INSERT), KEYS_FROM(2, -1, 1, KEY_RO | KEY_ACCESS)},
     .since = "2.8.9", .syntax = "destkey:key [sourcekey:key...]",
     .summary = "Adds what other counters have seen to a counter."},
    {"pfdebug", pfdebugCommand, 3, CMD_WRITE | CMD_DENYOOM | CMD_ADMIN,
     .keys = {KEY_AT(2, KEY_RW | KEY_ACCESS)}, .since = "2.8.9", .syntax = "subcommand key",
     .summary = "Inspects or converts a counter: ENCODING, DECODE, GETREG or TODENSE."},
    {"pfselftest", pfselftestCommand, 1, CMD_ADMIN, .since = "2.8.9",
     .summary = "Checks the counters' encodings and accuracy."},
};

const CommandFamily hyperloglog_commands = {"hyperloglog", ACL_HYPERLOGLOG, commands, COUNT_OF(commands)};
