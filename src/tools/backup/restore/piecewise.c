#include "tools/backup/restore/piecewise.h"

#include <inttypes.h>

#include "aof/format/frame.h"
#include "aof/rewrite/rebuild.h"
#include "base/random.h"
#include "number/number.h"

#define DRAFT_LIFE_SECONDS SLICE("3600")

typedef struct KeyDraft {
    Target *target;
    Slice key;
    Slice name;
    bool has_begun;
} KeyDraft;

static int64_t call(KeyDraft *draft, const Slice *words, size_t count) {
    connectionQueue(&draft->target->connection, words, count);
    return targetExpect(draft->target, "key", draft->key);
}

/* The replies to TTL and EXPIRE are still to come. Any of the three may be the same refusal again. */
static _Noreturn void abandon(const KeyDraft *draft, Slice error) {
    connectionQueue(&draft->target->connection, WORDS(SLICE("UNLINK"), draft->name));
    for (int i = 0; i < 3; i++) {
        Reply reply = targetRead(draft->target);
        replyDiscard(&reply);
    }
    targetRefuses(draft->target, "key", draft->key, error);
}

static _Noreturn void refuseVanished(const KeyDraft *draft) {
    targetRefuses(draft->target, "key", draft->key,
                  SLICE("it was flushed or evicted while it was being sent"));
}

/* Reads the replies to `commands`, and gives the first error among them, if there is one. */
static Reply readFirstError(Target *target, Slice commands) {
    Reply first = {0};
    for (; commands.length > 0; commands = sliceFrom(commands, aofFrameCommand(commands).length)) {
        Reply reply = targetRead(target);
        if (reply.kind == REPLY_ERROR && first.kind != REPLY_ERROR) {
            first = reply;
        } else {
            replyDiscard(&reply);
        }
    }
    return first;
}

/* A draft that has no deadline was removed meanwhile, and these commands have begun it anew. */
static bool sendRun(void *context, Slice commands) {
    KeyDraft *draft = context;
    Connection *connection = &draft->target->connection;
    bufferAppendSlice(&connection->output, commands);
    connectionQueue(connection, WORDS(SLICE("TTL"), draft->name));
    connectionQueue(connection, WORDS(SLICE("EXPIRE"), draft->name, DRAFT_LIFE_SECONDS));
    const Reply error = readFirstError(draft->target, commands);
    if (error.kind == REPLY_ERROR) {
        abandon(draft, error.text);
    }
    const bool has_deadline = targetExpect(draft->target, "key", draft->key) >= 0;
    const bool exists = targetExpect(draft->target, "key", draft->key) == 1;
    if (draft->has_begun && !has_deadline) {
        (void)call(draft, WORDS(SLICE("UNLINK"), draft->name));
        refuseVanished(draft);
    }
    draft->has_begun = exists;
    return true;
}

/* In one transaction, so that the key never has the draft's deadline, and the draft never lacks one. */
static bool finish(KeyDraft *draft, int64_t deadline, bool replaces) {
    char digits[INT64_TEXT_SIZE];
    (void)call(draft, WORDS(SLICE("MULTI")));
    if (deadline == NO_DEADLINE) {
        (void)call(draft, WORDS(SLICE("PERSIST"), draft->name));
    } else {
        (void)call(draft, WORDS(SLICE("PEXPIREAT"), draft->name, {digits, formatInt64(digits, deadline)}));
    }
    (void)call(draft, WORDS(sliceOf(replaces ? "RENAME" : "RENAMENX"), draft->name, draft->key));
    (void)call(draft, WORDS(SLICE("UNLINK"), draft->name));
    connectionQueue(&draft->target->connection, WORDS(SLICE("EXEC")));
    Reply reply = targetRead(draft->target);
    if (reply.count != 3) {
        targetRefuses(draft->target, "key", draft->key, reply.text);
    }
    /* If only the rename failed, the key's own deadline has just passed. */
    if (reply.elements[0].integer == 0) {
        refuseVanished(draft);
    }
    const bool is_left_alone = reply.elements[1].kind == REPLY_INTEGER && reply.elements[1].integer == 0;
    replyDiscard(&reply);
    return !is_left_alone;
}

bool sendPiecewise(Target *target, const Object *object, bool replaces) {
    KeyDraft draft = {.target = target, .key = objectKey(object)};
    if (!replaces && call(&draft, WORDS(SLICE("EXISTS"), draft.key)) == 1) {
        return false;
    }
    uint64_t number;
    randomSecureBytes(&number, sizeof number);
    /* It begins as the key does, so that a user who may write the one may usually write the other. */
    Buffer name = {0};
    bufferAppendSlice(&name, draft.key);
    bufferPrintf(&name, ":restoring-%016" PRIx64, number);
    draft.name = bufferSlice(&name);
    (void)aofRebuildValue(object, draft.name, sendRun, &draft);
    /* A hash is gone once the deadlines of all its fields have passed. */
    const bool is_restored = !draft.has_begun || finish(&draft, objectDeadline(object), replaces);
    bufferFree(&name);
    return is_restored;
}
