/* The hash commands that list their fields after the word FIELDS, most of which concern deadlines. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/members/common.h"
#include "commands/members/field_arguments.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"
#include "store/events.h"
#include "store/expiry.h"

/* What the commands answer for one field. */
enum {
    FIELD_MISSING = -2,
    FIELD_HAS_NO_DEADLINE = -1,
    FIELD_UNCHANGED = 0,
    FIELD_CHANGED = 1,
    FIELD_DELETED = 2,
};

/* --- Effects --- */

/* A command to propagate, built from its end: first the fields, then the words before them. */
typedef struct Effect {
    Slice *room;
    Slice *words;
    size_t length;
    char count_digits[INT64_TEXT_SIZE];
    char deadline_digits[INT64_TEXT_SIZE];
} Effect;

static void effectBegin(Effect *effect, FieldNames names) {
    enum {
        LONGEST_HEAD = 6 /* HSETEX key PXAT deadline FIELDS count */
    };
    effect->room = memAlloc((LONGEST_HEAD + names.count * names.stride) * sizeof(Slice));
    effect->words = effect->room + LONGEST_HEAD;
    effect->length = 0;
}

static void effectAppend(Effect *effect, Slice word) {
    effect->words[effect->length++] = word;
}

static void effectPrepend(Effect *effect, Slice word) {
    *--effect->words = word;
    effect->length++;
}

static void effectPrependCount(Effect *effect, size_t count) {
    effectPrepend(effect, (Slice){effect->count_digits, formatUint64(effect->count_digits, count)});
    effectPrepend(effect, SLICE("FIELDS"));
}

static void effectPrependDeadline(Effect *effect, int64_t deadline) {
    effectPrepend(effect, (Slice){effect->deadline_digits, formatInt64(effect->deadline_digits, deadline)});
}

static void effectPropagate(Client *client, Effect *effect, Slice command) {
    effectPrepend(effect, client->argv[1]);
    effectPrepend(effect, command);
    propagateEffect(client, effect->length, effect->words);
}

/* --- One edit to each listed field --- */

typedef enum Action {
    ACTION_NONE,
    ACTION_SET_DEADLINE,
    ACTION_PERSIST,
    ACTION_DELETE,
} Action;

static Action actionOf(const FieldRequest *request) {
    if (request->change == DEADLINE_GIVEN) {
        return expiryDeadlineHasPassed(request->deadline) ? ACTION_DELETE : ACTION_SET_DEADLINE;
    }
    return request->change == DEADLINE_REMOVED ? ACTION_PERSIST : ACTION_NONE;
}

/* For a field that exists and has the deadline `old`. Returns the answer for it. */
static int editField(Db *db, Object **hash, Slice name, int64_t old, Action action,
                     const FieldRequest *request) {
    if (action == ACTION_NONE || !deadlineConditionsHold(request->conditions, old, request->deadline)) {
        return FIELD_UNCHANGED;
    }
    if (action == ACTION_DELETE) {
        fieldRemove(db, hash, name);
        return FIELD_DELETED;
    }
    if (action == ACTION_PERSIST && old == NO_DEADLINE) {
        return FIELD_HAS_NO_DEADLINE;
    }
    fieldSetDeadline(db, hash, name, action == ACTION_PERSIST ? NO_DEADLINE : request->deadline);
    return FIELD_CHANGED;
}

/* Redis goes by its own clock for HPERSIST, even in a log. It would lose a field whose old deadline has
 * passed meanwhile, so that is first moved out of reach. */
static void propagateLatestDeadline(Client *client, Effect effect) {
    effectPrependDeadline(&effect, FIELD_DEADLINE_MAX);
    effectPropagate(client, &effect, SLICE("HPEXPIREAT"));
}

/* The effect holds the names of the fields that changed. */
static void announceEdit(Client *client, const Object *hash, Action action, int64_t deadline,
                         Effect *effect) {
    if (action == ACTION_DELETE) {
        effectPropagate(client, effect, SLICE("HDEL"));
        membersShrank(client->db, client->argv[1], hash, "hdel");
        return;
    }
    bool persists = action == ACTION_PERSIST;
    effectPrependCount(effect, effect->length);
    propagateNewWords(NEW_WORDS_OF_VALKEY);
    if (persists) {
        propagateLatestDeadline(client, *effect);
    } else {
        effectPrependDeadline(effect, deadline);
    }
    effectPropagate(client, effect, persists ? SLICE("HPERSIST") : SLICE("HPEXPIREAT"));
    dbKeyChanged(client->db, client->argv[1], NOTIFY_HASH, persists ? "hpersist" : "hexpire");
}

typedef enum Answers {
    ANSWER_OUTCOMES,
    ANSWER_VALUES,
} Answers;

static void editFields(Client *client, Object *hash, const FieldRequest *request, Action action,
                       Answers answers) {
    hash = withoutDueFields(client, hash, request->names);
    Effect effect;
    effectBegin(&effect, request->names);
    replyArray(client, request->names.count);
    for (size_t i = 0; i < request->names.count; i++) {
        Slice name = fieldNameAt(request->names, i);
        HashField field;
        bool exists = fieldGet(hash, name, &field);
        if (answers == ANSWER_VALUES) {
            replyFieldValue(client, exists ? &field : NULL);
        }
        int outcome =
            exists ? editField(client->db, &hash, name, field.deadline, action, request) : FIELD_MISSING;
        if (answers == ANSWER_OUTCOMES) {
            replyInteger(client, outcome);
        }
        if (outcome >= FIELD_CHANGED) {
            effectAppend(&effect, name);
        }
    }
    if (effect.length > 0) {
        announceEdit(client, hash, action, request->deadline, &effect);
    }
    memFree(effect.room);
}

static void expireFields(Client *client, DeadlineForm form) {
    Object *hash;
    FieldRequest request;
    if (lookupForWrite(client, client->argv[1], OBJECT_HASH, &hash) && parseHexpire(client, form, &request)) {
        editFields(client, hash, &request, actionOf(&request), ANSWER_OUTCOMES);
    }
}

static void hexpireCommand(Client *client) {
    expireFields(client, DEADLINE_IN_SECONDS);
}

static void hpexpireCommand(Client *client) {
    expireFields(client, DEADLINE_IN_MILLISECONDS);
}

static void hexpireatCommand(Client *client) {
    expireFields(client, DEADLINE_AT_SECOND);
}

static void hpexpireatCommand(Client *client) {
    expireFields(client, DEADLINE_AT_MILLISECOND);
}

static void editListedFields(Client *client, Action action, Answers answers) {
    Object *hash;
    FieldRequest request;
    if (lookupForWrite(client, client->argv[1], OBJECT_HASH, &hash) && parseFieldList(client, &request)) {
        editFields(client, hash, &request, action, answers);
    }
}

static void hpersistCommand(Client *client) {
    editListedFields(client, ACTION_PERSIST, ANSWER_OUTCOMES);
}

static void hgetdelCommand(Client *client) {
    editListedFields(client, ACTION_DELETE, ANSWER_VALUES);
}

static void hgetexCommand(Client *client) {
    Object *hash;
    FieldRequest request;
    if (lookupForWrite(client, client->argv[1], OBJECT_HASH, &hash) && parseHgetex(client, &request)) {
        editFields(client, hash, &request, actionOf(&request), ANSWER_VALUES);
    }
}

/* --- HSETEX --- */

static bool presenceAllows(Presence presence, bool exists) {
    return presence != (exists ? PRESENCE_NONE : PRESENCE_ALL);
}

static bool maySet(const Object *hash, const FieldRequest *request) {
    for (size_t i = 0; request->fields_present != PRESENCE_ANY && i < request->names.count; i++) {
        HashField field;
        if (!presenceAllows(request->fields_present,
                            fieldGet(hash, fieldNameAt(request->names, i), &field))) {
            return false;
        }
    }
    return presenceAllows(request->key_present, hash != NULL);
}

/* Returns whether any of the fields now has a deadline. */
static bool setFields(Db *db, Object **hash, const FieldRequest *request, Effect *effect) {
    bool has_deadline = false;
    for (size_t i = 0; i < request->names.count; i++) {
        const Slice *pair = request->names.first + 2 * i;
        int64_t deadline = request->change == DEADLINE_GIVEN ? request->deadline : NO_DEADLINE;
        HashField old;
        if (request->change == DEADLINE_KEPT && fieldGet(*hash, pair[0], &old)) {
            deadline = old.deadline;
        }
        fieldSet(db, hash, pair[0], pair[1], deadline);
        has_deadline |= deadline != NO_DEADLINE;
        effectAppend(effect, pair[0]);
        effectAppend(effect, pair[1]);
    }
    return has_deadline;
}

static void announceSet(Client *client, const FieldRequest *request, bool has_deadline, Effect *effect) {
    if (!has_deadline) {
        effectPropagate(client, effect, SLICE("HSET"));
        return;
    }
    effectPrependCount(effect, request->names.count);
    if (request->change == DEADLINE_GIVEN) {
        effectPrependDeadline(effect, request->deadline);
        dbNotify(client->db, client->argv[1], NOTIFY_HASH, "hexpire");
    }
    effectPrepend(effect, request->change == DEADLINE_GIVEN ? SLICE("PXAT") : SLICE("KEEPTTL"));
    propagateNewWords(NEW_WORDS_OF_VALKEY);
    effectPropagate(client, effect, SLICE("HSETEX"));
}

/* All that is left of fields that were set with a past deadline is that their old values are gone. */
static void deleteJustSet(Client *client, Object *hash, FieldNames names, Effect *effect) {
    effect->length = 0;
    for (size_t i = 0; i < names.count; i++) {
        fieldRemove(client->db, &hash, fieldNameAt(names, i));
        effectAppend(effect, fieldNameAt(names, i));
    }
    announceEdit(client, hash, ACTION_DELETE, NO_DEADLINE, effect);
}

static void hsetexCommand(Client *client) {
    Object *hash;
    FieldRequest request;
    if (!parseHsetex(client, &request) || !lookupForWrite(client, client->argv[1], OBJECT_HASH, &hash)) {
        return;
    }
    hash = withoutDueFields(client, hash, request.names);
    bool is_set = maySet(hash, &request);
    replyInteger(client, is_set);
    if (!is_set) {
        return;
    }
    hash = createHashIfMissing(client, hash);
    Effect effect;
    effectBegin(&effect, request.names);
    bool has_deadline = setFields(client->db, &hash, &request, &effect);
    dbKeyChanged(client->db, client->argv[1], NOTIFY_HASH, "hset");
    if (actionOf(&request) == ACTION_DELETE) {
        deleteJustSet(client, hash, request.names, &effect);
    } else {
        announceSet(client, &request, has_deadline, &effect);
    }
    memFree(effect.room);
}

/* --- The HTTL family --- */

/* Replies with the time from `origin` to each deadline, rounded up to `unit` milliseconds. */
static void replyDeadlines(Client *client, int64_t origin, int64_t unit) {
    Object *hash;
    FieldRequest request;
    if (!lookupForRead(client, client->argv[1], OBJECT_HASH, &hash) || !parseFieldList(client, &request)) {
        return;
    }
    replyArray(client, request.names.count);
    for (size_t i = 0; i < request.names.count; i++) {
        HashField field;
        if (!fieldGet(hash, fieldNameAt(request.names, i), &field)) {
            replyInteger(client, FIELD_MISSING);
        } else if (field.deadline == NO_DEADLINE) {
            replyInteger(client, FIELD_HAS_NO_DEADLINE);
        } else {
            replyInteger(client, (field.deadline - origin + unit - 1) / unit);
        }
    }
}

static void httlCommand(Client *client) {
    replyDeadlines(client, clockNow(), 1000);
}

static void hpttlCommand(Client *client) {
    replyDeadlines(client, clockNow(), 1);
}

static void hexpiretimeCommand(Client *client) {
    replyDeadlines(client, 0, 1000);
}

static void hpexpiretimeCommand(Client *client) {
    replyDeadlines(client, 0, 1);
}

/* The list usually ends the command, and often has one field. */
static bool prefetchLastName(const Object *object, const Slice *argv, size_t argc, unsigned step) {
    return membersPrefetch(object, argv[argc - 1], step);
}

static bool prefetchLastPair(const Object *object, const Slice *argv, size_t argc, unsigned step) {
    return membersPrefetch(object, argv[argc - 2], step);
}

enum {
    WRITES = CMD_WRITE | CMD_FAST,
    READS = CMD_READONLY | CMD_FAST,
    UPDATED = KEY_RW | KEY_UPDATE,
    READ = KEY_RO | KEY_ACCESS,
};

#define FIELD_LIST "<FIELDS numfields:integer field...>"
#define CONDITION_AND_LIST "[NX|XX|GT|LT] " FIELD_LIST

static const Command commands[] = {
    {"hexpire", hexpireCommand, -6, WRITES, .keys = {KEY_AT(1, UPDATED)}, .prefetch = prefetchLastName,
     .since = "7.4.0", .syntax = "key seconds:integer " CONDITION_AND_LIST,
     .summary = "Has fields of a hash deleted after some seconds."},
    {"hpexpire", hpexpireCommand, -6, WRITES, .keys = {KEY_AT(1, UPDATED)}, .prefetch = prefetchLastName,
     .since = "7.4.0", .syntax = "key milliseconds:integer " CONDITION_AND_LIST,
     .summary = "Has fields of a hash deleted after some milliseconds."},
    {"hexpireat", hexpireatCommand, -6, WRITES, .keys = {KEY_AT(1, UPDATED)}, .prefetch = prefetchLastName,
     .since = "7.4.0", .syntax = "key unix-time-seconds:unix-time " CONDITION_AND_LIST,
     .summary = "Has fields of a hash deleted at a Unix second."},
    {"hpexpireat", hpexpireatCommand, -6, WRITES, .keys = {KEY_AT(1, UPDATED)}, .prefetch = prefetchLastName,
     .since = "7.4.0", .syntax = "key unix-time-milliseconds:unix-time " CONDITION_AND_LIST,
     .summary = "Has fields of a hash deleted at a Unix millisecond."},
    {"hpersist", hpersistCommand, -5, WRITES, .keys = {KEY_AT(1, UPDATED)}, .prefetch = prefetchLastName,
     .since = "7.4.0", .syntax = "key " FIELD_LIST, .summary = "Takes the deadlines of fields away."},
    {"httl", httlCommand, -5, READS, .keys = {KEY_AT(1, READ)}, .since = "7.4.0", .syntax = "key " FIELD_LIST,
     .tips = "nondeterministic_output", .summary = "Tells how many seconds fields have left."},
    {"hpttl", hpttlCommand, -5, READS, .keys = {KEY_AT(1, READ)}, .since = "7.4.0",
     .syntax = "key " FIELD_LIST, .tips = "nondeterministic_output",
     .summary = "Tells how many milliseconds fields have left."},
    {"hexpiretime", hexpiretimeCommand, -5, READS, .keys = {KEY_AT(1, READ)}, .since = "7.4.0",
     .syntax = "key " FIELD_LIST, .summary = "Tells the deadlines of fields in Unix seconds."},
    {"hpexpiretime", hpexpiretimeCommand, -5, READS, .keys = {KEY_AT(1, READ)}, .since = "7.4.0",
     .syntax = "key " FIELD_LIST, .summary = "Tells the deadlines of fields in Unix milliseconds."},
    {"hgetdel", hgetdelCommand, -5, WRITES, .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_DELETE)},
     .prefetch = prefetchLastName, .since = "8.0.0", .syntax = "key " FIELD_LIST,
     .summary = "Reads fields of a hash and deletes them."},
    {"hgetex", hgetexCommand, -5, WRITES, .keys = {KEY_AT(1, UPDATED | KEY_ACCESS)},
     .prefetch = prefetchLastName, .since = "8.0.0",
     .syntax = "key [" DEADLINE_SYNTAX "|PERSIST] " FIELD_LIST,
     .summary = "Reads fields of a hash and changes their deadlines."},
    {"hsetex", hsetexCommand, -6, WRITES | CMD_DENYOOM, .keys = {KEY_AT(1, UPDATED)},
     .prefetch = prefetchLastPair, .since = "8.0.0",
     .syntax =
         "key [NX|XX] [FNX|FXX] [" DEADLINE_SYNTAX "|KEEPTTL] <FIELDS numfields:integer <field value>...>",
     .summary = "Gives values and a deadline to fields of a hash."},
};

const CommandFamily field_deadline_commands = {"hash", ACL_HASH, commands, COUNT_OF(commands)};
