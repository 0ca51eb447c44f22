#include "commands/members/field_arguments.h"

#include "commands/arguments.h"
#include "dispatch/call.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "number/number.h"

static bool refuse(Client *client, const char *reason) {
    replyError(client, "ERR %s", reason);
    return false;
}

bool parseFieldList(Client *client, FieldRequest *request) {
    /* Valkey takes any word for FIELDS here, and logs it as it came. */
    if (!sliceIs(client->argv[2], "fields") && !dispatchHasRunBefore()) {
        return refuse(client, "Mandatory argument FIELDS is missing or not at the right position");
    }
    int64_t count;
    if (!argumentInRange(client, client->argv[3], 1, INT64_MAX, &count,
                         "ERR Number of fields must be a positive integer")) {
        return false;
    }
    *request = (FieldRequest){.names = {client->argv + 4, client->argc - 4, 1}};
    return (size_t)count == request->names.count ||
           refuse(client, "The `numfields` parameter must match the number of arguments");
}

static bool parseTime(Client *client, Slice text, DeadlineForm form, FieldRequest *request) {
    int64_t amount;
    if (parseInt64(text, &amount) && amount < 0) {
        return refuse(client, "invalid expire time, must be >= 0");
    }
    if (!deadlineParse(client, text, form, false, &request->deadline)) {
        return false;
    }
    request->deadline = fieldDeadlineNearest(request->deadline);
    request->change = DEADLINE_GIVEN;
    request->form = form;
    return true;
}

/* --- A list among options --- */

typedef struct Grammar {
    size_t first_option;
    size_t stride;
    /* Reads the option at *at, and leaves *at on its last word. */
    bool (*parse_option)(Client *client, size_t *at, FieldRequest *request);
    const char *bad_count;
    size_t least_after_keyword;
    const char *too_short; /* NULL for the usual error about arity */
} Grammar;

static bool parseListAt(Client *client, const Grammar *grammar, size_t *at, FieldNames *names) {
    size_t left = client->argc - *at - 1;
    int64_t count;
    if (names->first != NULL) {
        return refuse(client, "FIELDS keyword specified multiple times");
    }
    if (left < grammar->least_after_keyword) {
        if (grammar->too_short != NULL) {
            return refuse(client, grammar->too_short);
        }
        replyArityError(client);
        return false;
    }
    if (!argumentInRange(client, client->argv[*at + 1], 1, INT32_MAX, &count, grammar->bad_count)) {
        return false;
    }
    if ((size_t)count * grammar->stride > left - 1) {
        return refuse(client, "wrong number of arguments");
    }
    *names = (FieldNames){client->argv + *at + 2, (size_t)count, grammar->stride};
    *at += 1 + names->count * names->stride;
    return true;
}

static bool parseArguments(Client *client, const Grammar *grammar, FieldRequest *request) {
    for (size_t at = grammar->first_option; at < client->argc; at++) {
        bool is_good = sliceIs(client->argv[at], "fields")
                           ? parseListAt(client, grammar, &at, &request->names)
                           : grammar->parse_option(client, &at, request);
        if (!is_good) {
            return false;
        }
    }
    return request->names.first != NULL || refuse(client, "missing FIELDS argument");
}

static bool refuseUnknown(Client *client, Slice word) {
    replyError(client, "ERR unknown argument: %.*s", SLICE_FORMAT(word));
    return false;
}

/* --- The HEXPIRE family --- */

static bool parseCondition(Client *client, size_t *at, FieldRequest *request) {
    unsigned condition = deadlineConditionOf(client->argv[*at]);
    request->conditions |= condition;
    return condition != 0 || refuseUnknown(client, client->argv[*at]);
}

bool parseHexpire(Client *client, DeadlineForm form, FieldRequest *request) {
    static const Grammar grammar = {
        .first_option = 3,
        .stride = 1,
        .parse_option = parseCondition,
        .bad_count = "ERR Parameter `numFields` should be greater than 0",
        .least_after_keyword = 2,
        .too_short = "FIELDS requires at least numfields and one field argument",
    };
    *request = (FieldRequest){0};
    return parseTime(client, client->argv[2], form, request) && parseArguments(client, &grammar, request) &&
           (deadlineConditionsConflict(request->conditions) == NULL ||
            refuse(client, "Multiple condition flags specified"));
}

/* --- HGETEX and HSETEX. An option may be repeated, but not contradicted. --- */

/* A time, or the word that the command has in the place of one. */
static bool parseChange(Client *client, size_t *at, const char *word, DeadlineChange meaning,
                        FieldRequest *request) {
    DeadlineForm form = deadlineFormOf(client->argv[*at]);
    if (form == DEADLINE_NONE && !sliceIs(client->argv[*at], word)) {
        return refuseUnknown(client, client->argv[*at]);
    }
    DeadlineChange change = form != DEADLINE_NONE ? DEADLINE_GIVEN : meaning;
    if ((request->change != DEADLINE_UNSAID && request->change != change) ||
        !deadlineFormMayFollow(form, request->form)) {
        replyError(client, "ERR Only one of EX, PX, EXAT, PXAT or %s arguments can be specified", word);
        return false;
    }
    if (form == DEADLINE_NONE) {
        request->change = meaning;
        return true;
    }
    return ++*at < client->argc ? parseTime(client, client->argv[*at], form, request)
                                : refuse(client, "missing expire time");
}

static bool parseHgetexOption(Client *client, size_t *at, FieldRequest *request) {
    return parseChange(client, at, "PERSIST", DEADLINE_REMOVED, request);
}

static bool require(Client *client, Presence *presence, Presence wanted, const char *conflict) {
    bool agrees = *presence == PRESENCE_ANY || *presence == wanted;
    *presence = wanted;
    return agrees || refuse(client, conflict);
}

static bool parseHsetexOption(Client *client, size_t *at, FieldRequest *request) {
    Slice word = client->argv[*at];
    if (sliceIs(word, "fnx") || sliceIs(word, "fxx")) {
        return require(client, &request->fields_present, sliceIs(word, "fnx") ? PRESENCE_NONE : PRESENCE_ALL,
                       "Only one of FXX or FNX arguments can be specified");
    }
    if (sliceIs(word, "nx") || sliceIs(word, "xx")) {
        return require(client, &request->key_present, sliceIs(word, "nx") ? PRESENCE_NONE : PRESENCE_ALL,
                       "Only one of XX or NX arguments can be specified");
    }
    return parseChange(client, at, "KEEPTTL", DEADLINE_KEPT, request);
}

bool parseHgetex(Client *client, FieldRequest *request) {
    static const Grammar grammar = {2, 1, parseHgetexOption, "ERR invalid number of fields", 1, NULL};
    *request = (FieldRequest){0};
    return parseArguments(client, &grammar, request);
}

bool parseHsetex(Client *client, FieldRequest *request) {
    static const Grammar grammar = {2, 2, parseHsetexOption, "ERR invalid number of fields", 1, NULL};
    *request = (FieldRequest){0};
    return parseArguments(client, &grammar, request);
}
