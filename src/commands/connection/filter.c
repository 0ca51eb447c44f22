#include "commands/connection/filter.h"

#include <stdlib.h>

#include "base/array.h"
#include "base/count_of.h"
#include "commands/arguments.h"
#include "commands/connection/describe.h"
#include "dispatch/acl.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"

typedef enum {
    ROLE_NORMAL,
    ROLE_PRIMARY,
    ROLE_REPLICA,
    ROLE_PUBSUB,
} Role;

/* ---- Reading a value, which is in `text` already. `name` is the criterion's, as errors spell it. ---- */

static bool parseRole(Client *client, const char *name, Criterion *criterion) {
    (void)name;
    static const struct {
        const char *name;
        Role role;
    } roles[] = {{"normal", ROLE_NORMAL}, {"master", ROLE_PRIMARY},  {"primary", ROLE_PRIMARY},
                 {"slave", ROLE_REPLICA}, {"replica", ROLE_REPLICA}, {"pubsub", ROLE_PUBSUB}};
    for (size_t i = 0; i < COUNT_OF(roles); i++) {
        if (sliceIs(criterion->text, roles[i].name)) {
            criterion->number = roles[i].role;
            return true;
        }
    }
    replyError(client, "ERR Unknown client type '%.*s'", SLICE_FORMAT(criterion->text));
    return false;
}

static bool parseUser(Client *client, const char *name, Criterion *criterion) {
    (void)name;
    criterion->user = aclFindUser(criterion->text);
    if (criterion->user == NULL) {
        replyError(client, "ERR No such user '%.*s'", SLICE_FORMAT(criterion->text));
    }
    return criterion->user != NULL;
}

static bool parseNumber(Client *client, const char *name, Criterion *criterion) {
    bool is_number = parseInt64(criterion->text, &criterion->number);
    if (!is_number) {
        replyError(client, "ERR %s is not an integer or out of range", name);
    }
    return is_number;
}

static bool parseSeconds(Client *client, const char *name, Criterion *criterion) {
    if (!parseNumber(client, name, criterion)) {
        return false;
    }
    if (criterion->number < 1) {
        replyError(client, "ERR %s should be greater than 0", name);
    }
    return criterion->number >= 1;
}

static bool parseDatabase(Client *client, const char *name, Criterion *criterion) {
    if (!parseNumber(client, name, criterion)) {
        return false;
    }
    bool exists = criterion->number >= 0 && criterion->number < dbCount();
    if (!exists) {
        replyError(client, "ERR %s number should be between 0 and %d", name, dbCount() - 1);
    }
    return exists;
}

static bool hasLetters(Slice text, Slice letters) {
    for (size_t i = 0; i < letters.length; i++) {
        if (memchr(text.data, letters.data[i], text.length) == NULL) {
            return false;
        }
    }
    return true;
}

static bool checkLetters(Client *client, const char *name, Slice letters, const char *what, Slice known) {
    bool are_known = hasLetters(known, letters);
    if (!are_known) {
        replyError(client, "ERR Unknown %s found in the %s filter: %.*s", what,
                   sliceStartsWith(sliceOf(name), SLICE("NOT-")) ? name : "provided", SLICE_FORMAT(letters));
    }
    return are_known;
}

/* Valkey's letters, of which no connection here has the last five. */
static bool parseFlags(Client *client, const char *name, Criterion *criterion) {
    return checkLetters(client, name, criterion->text, "flags", SLICE("OSMPxbtRBdcAUeTNurIiE"));
}

static bool parseCapabilities(Client *client, const char *name, Criterion *criterion) {
    return checkLetters(client, name, criterion->text, "capa", SLICE("r"));
}

/* ---- Testing a connection ---- */

static int compareIds(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left;
    uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static bool hasId(const Client *client, const Criterion *criterion) {
    return bsearch(&client->id, criterion->ids, criterion->id_count, sizeof(uint64_t), compareIds) != NULL;
}

static bool hasRole(const Client *client, const Criterion *criterion) {
    if (client->kind != CLIENT_NORMAL) {
        return criterion->number == (client->kind == CLIENT_PRIMARY ? ROLE_PRIMARY : ROLE_REPLICA);
    }
    return criterion->number == ((client->flags & CLIENT_SUBSCRIBED) ? ROLE_PUBSUB : ROLE_NORMAL);
}

static bool hasUser(const Client *client, const Criterion *criterion) {
    return client->user == criterion->user;
}

static bool isText(const char *text, const Criterion *criterion) {
    return text != NULL && sliceEquals(sliceOf(text), criterion->text);
}

static bool hasPeer(const Client *client, const Criterion *criterion) {
    char address[CLIENT_ADDRESS_SIZE];
    clientPeerAddress(client, address);
    return isText(address, criterion);
}

static bool hasLocal(const Client *client, const Criterion *criterion) {
    char address[CLIENT_ADDRESS_SIZE];
    clientLocalAddress(client, address);
    return isText(address, criterion);
}

static bool hasIp(const Client *client, const Criterion *criterion) {
    char address[CLIENT_ADDRESS_SIZE];
    clientPeerAddress(client, address);
    bool is_bracketed = address[0] == '[';
    address[strcspn(address, is_bracketed ? "]" : ":")] = '\0';
    return isText(address + is_bracketed, criterion);
}

static bool hasName(const Client *client, const Criterion *criterion) {
    return isText(client->name, criterion);
}

static bool hasLibrary(const Client *client, const Criterion *criterion) {
    return isText(client->library_name, criterion);
}

static bool hasVersion(const Client *client, const Criterion *criterion) {
    return isText(client->library_version, criterion);
}

static bool hasDatabase(const Client *client, const Criterion *criterion) {
    return client->db->id == criterion->number;
}

static bool hasAge(const Client *client, const Criterion *criterion) {
    return (clockNow() - client->created_ms) / 1000 >= criterion->number;
}

static bool hasIdled(const Client *client, const Criterion *criterion) {
    return (clockNow() - client->last_active_ms) / 1000 >= criterion->number;
}

static bool hasFlags(const Client *client, const Criterion *criterion) {
    Buffer flags = {0};
    clientAppendFlags(client, &flags);
    bool has_all = hasLetters(bufferSlice(&flags), criterion->text);
    bufferFree(&flags);
    return has_all;
}

static bool hasCapabilities(const Client *client, const Criterion *criterion) {
    return criterion->text.length == 0 || (client->flags & CLIENT_FOLLOWS_REDIRECTS);
}

/* ---- The filter ---- */

enum {
    BY_ID,
    BY_ADDRESS
};

static const struct {
    const char *names[2]; /* the second may be NULL */
    bool (*holds)(const Client *client, const Criterion *criterion);
    bool (*parse)(Client *client, const char *name, Criterion *criterion); /* NULL for any text */
} kinds[FILTER_CRITERIA] = {
    [BY_ID] = {{"ID", "NOT-ID"}, hasId, NULL},
    [BY_ADDRESS] = {{"ADDR", "NOT-ADDR"}, hasPeer, NULL},
    {{"LADDR", "NOT-LADDR"}, hasLocal, NULL},
    {{"IP", "NOT-IP"}, hasIp, NULL},
    {{"TYPE", "NOT-TYPE"}, hasRole, parseRole},
    {{"USER", "NOT-USER"}, hasUser, parseUser},
    {{"NAME", "NOT-NAME"}, hasName, NULL},
    {{"LIB-NAME", "NOT-LIB-NAME"}, hasLibrary, NULL},
    {{"LIB-VER", "NOT-LIB-VER"}, hasVersion, NULL},
    {{"DB", "NOT-DB"}, hasDatabase, parseDatabase},
    {{"FLAGS", "NOT-FLAGS"}, hasFlags, parseFlags},
    {{"CAPA", "NOT-CAPA"}, hasCapabilities, parseCapabilities},
    {{"maxage", NULL}, hasAge, parseSeconds},
    {{"idle", NULL}, hasIdled, parseSeconds},
};

static bool findKind(Slice word, size_t *kind, size_t *form) {
    for (*kind = 0; *kind < FILTER_CRITERIA; ++*kind) {
        for (*form = 0; *form < 2; ++*form) {
            if (kinds[*kind].names[*form] != NULL && sliceIs(word, kinds[*kind].names[*form])) {
                return true;
            }
        }
    }
    return false;
}

bool filterHasWord(Slice word) {
    size_t kind;
    size_t form;
    return sliceIs(word, "skipme") || findKind(word, &kind, &form);
}

/* Takes the argument at `*at`, and the numbers that follow it. */
static bool parseIds(Client *client, size_t *at, Criterion *criterion) {
    int64_t id;
    do {
        if (!argumentInRange(client, client->argv[*at], 1, INT64_MAX, &id,
                             "ERR client-id should be greater than 0")) {
            return false;
        }
        criterion->ids = arrayWithRoom(criterion->ids, criterion->id_count, sizeof(uint64_t));
        criterion->ids[criterion->id_count++] = (uint64_t)id;
    } while (++*at < client->argc && parseInt64(client->argv[*at], &id));
    qsort(criterion->ids, criterion->id_count, sizeof(uint64_t), compareIds);
    return true;
}

/* Parses the criterion at `*at`, and steps past it. */
static bool parseCriterion(Client *client, size_t *at, ClientFilter *filter) {
    Slice word = client->argv[(*at)++];
    Slice value = *at < client->argc ? client->argv[*at] : SLICE("");
    if (sliceIs(word, "skipme") && (sliceIs(value, "yes") || sliceIs(value, "no"))) {
        filter->spared = sliceIs(value, "yes") ? client : NULL;
        ++*at;
        return true;
    }
    size_t kind;
    size_t form;
    if (*at == client->argc || !findKind(word, &kind, &form)) {
        replySyntaxError(client);
        return false;
    }
    Criterion *criterion = &filter->criteria[kind][form];
    memFree(criterion->ids);
    *criterion = (Criterion){.is_set = true, .text = value};
    if (kind == BY_ID) {
        return parseIds(client, at, criterion);
    }
    ++*at;
    return kinds[kind].parse == NULL || kinds[kind].parse(client, kinds[kind].names[form], criterion);
}

bool filterParse(Client *client, ClientFilter *filter) {
    for (size_t at = 2; at < client->argc;) {
        if (!parseCriterion(client, &at, filter)) {
            return false;
        }
    }
    return true;
}

void filterByAddress(ClientFilter *filter, Slice address) {
    filter->criteria[BY_ADDRESS][0] = (Criterion){.is_set = true, .text = address};
}

bool filterMatches(const ClientFilter *filter, const Client *client) {
    bool matches = client != filter->spared && !(client->flags & CLIENT_CLOSING);
    for (size_t kind = 0; kind < FILTER_CRITERIA && matches; kind++) {
        const Criterion *forms = filter->criteria[kind];
        matches = (!forms[0].is_set || kinds[kind].holds(client, &forms[0])) &&
                  (!forms[1].is_set || !kinds[kind].holds(client, &forms[1]));
    }
    return matches;
}

void filterFree(ClientFilter *filter) {
    memFree(filter->criteria[BY_ID][0].ids);
    memFree(filter->criteria[BY_ID][1].ids);
}
