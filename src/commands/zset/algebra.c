/* The commands for union, intersection and difference. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/work_limits.h"
#include "commands/zset/combine.h"
#include "commands/zset/shared.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "types/members.h"

typedef enum {
    UNION,
    INTERSECTION,
    DIFFERENCE
} Operation;
typedef enum {
    OUTPUT_REPLY,
    OUTPUT_STORE,
    OUTPUT_COUNT
} Output;

typedef struct {
    Operation operation;
    Output output;
    ZsetInput *inputs;
    size_t count;
    Aggregate aggregate;
    bool has_new_option; /* COUNT, even if a later AGGREGATE replaced it */
    bool with_scores;
    int64_t limit; /* 0: none */
} Request;

static bool lookupInputs(Client *client, const Slice *keys, Request *request) {
    for (size_t i = 0; i < request->count; i++) {
        const Object *object = dbLookupRead(client->db, keys[i]);
        request->inputs[i] = (ZsetInput){.object = object, .weight = 1, .position = i};
        if (object != NULL && objectType(object) == OBJECT_ZSET) {
            request->inputs[i].length = zsetLength(object);
        } else if (object != NULL && objectType(object) == OBJECT_SET) {
            request->inputs[i].length = membersCount(object);
        } else if (object != NULL) {
            replyWrongType(client);
            return false;
        }
    }
    return checkRepeatedKeys(client, keys, request->count);
}

static bool parseWeights(Client *client, const Slice *words, Request *request) {
    for (size_t i = 0; i < request->count; i++) {
        if (!argumentDouble(client, words[i], &request->inputs[i].weight,
                            "ERR weight value is not a float")) {
            return false;
        }
    }
    return true;
}

static bool parseAggregate(Slice word, Aggregate *aggregate) {
    if (sliceIs(word, "sum")) {
        *aggregate = AGGREGATE_SUM;
    } else if (sliceIs(word, "min")) {
        *aggregate = AGGREGATE_MIN;
    } else if (sliceIs(word, "max")) {
        *aggregate = AGGREGATE_MAX;
    } else if (sliceIs(word, "count")) {
        *aggregate = AGGREGATE_COUNT;
    } else {
        return false;
    }
    return true;
}

/* Returns how many words it took, or 0 after an error. */
static size_t parseOption(Client *client, const Slice *words, size_t available, Request *request) {
    bool combines_scores = request->operation != DIFFERENCE && request->output != OUTPUT_COUNT;
    if (combines_scores && available > request->count && sliceIs(words[0], "weights")) {
        return parseWeights(client, words + 1, request) ? 1 + request->count : 0;
    }
    if (combines_scores && available >= 2 && sliceIs(words[0], "aggregate") &&
        parseAggregate(words[1], &request->aggregate)) {
        request->has_new_option |= request->aggregate == AGGREGATE_COUNT;
        return 2;
    }
    if (request->output == OUTPUT_REPLY && sliceIs(words[0], "withscores")) {
        request->with_scores = true;
        return 1;
    }
    if (request->output == OUTPUT_COUNT && available >= 2 && sliceIs(words[0], "limit")) {
        return argumentNonNegative(client, words[1], &request->limit, "ERR LIMIT can't be negative") ? 2 : 0;
    }
    replySyntaxError(client);
    return 0;
}

static bool parseOptions(Client *client, size_t index, Request *request) {
    while (index < client->argc) {
        size_t taken = parseOption(client, client->argv + index, client->argc - index, request);
        if (taken == 0) {
            return false;
        }
        index += taken;
    }
    return true;
}

static ZsetBuilder *combine(const Request *request) {
    switch (request->operation) {
    case UNION:
        return combineUnion(request->inputs, request->count, request->aggregate);
    case INTERSECTION:
        return combineIntersection(request->inputs, request->count, request->aggregate);
    default:
        return combineDifference(request->inputs, request->count);
    }
}

static void answer(Client *client, const Request *request) {
    if (request->output == OUTPUT_COUNT) {
        size_t limit = request->limit > 0 ? (size_t)request->limit : SIZE_MAX;
        replyInteger(client, (int64_t)countIntersection(request->inputs, request->count, limit));
    } else if (request->output == OUTPUT_STORE) {
        /* The event has the command's name. */
        if (storeZset(client, client->argv[1], zsetBuilderFinish(combine(request), true),
                      client->command->name) &&
            request->has_new_option) {
            propagateStoredZset(client, client->argv[1]);
        }
    } else {
        Object *result = zsetBuilderFinish(combine(request), false);
        replyEntries(client, zsetIterate(result), entryShapeFor(client, request->with_scores));
        objectFree(result);
    }
}

static void runAlgebra(Client *client, Operation operation, Output output) {
    size_t first_key = output == OUTPUT_STORE ? 3 : 2;
    int64_t count;
    if (!argumentInt64(client, client->argv[first_key - 1], &count, NULL)) {
        return;
    }
    if (count < 1) {
        replyError(client, "ERR at least 1 input key is needed for '%s' command", client->command->name);
        return;
    }
    if ((size_t)count > client->argc - first_key) {
        replySyntaxError(client);
        return;
    }
    Request request = {operation, output, .inputs = memAlloc((size_t)count * sizeof(ZsetInput)),
                       .count = (size_t)count};
    if (lookupInputs(client, client->argv + first_key, &request) &&
        parseOptions(client, first_key + request.count, &request)) {
        answer(client, &request);
    }
    memFree(request.inputs);
}

static void zunionCommand(Client *client) {
    runAlgebra(client, UNION, OUTPUT_REPLY);
}

static void zunionstoreCommand(Client *client) {
    runAlgebra(client, UNION, OUTPUT_STORE);
}

static void zinterCommand(Client *client) {
    runAlgebra(client, INTERSECTION, OUTPUT_REPLY);
}

static void zinterstoreCommand(Client *client) {
    runAlgebra(client, INTERSECTION, OUTPUT_STORE);
}

static void zintercardCommand(Client *client) {
    runAlgebra(client, INTERSECTION, OUTPUT_COUNT);
}

static void zdiffCommand(Client *client) {
    runAlgebra(client, DIFFERENCE, OUTPUT_REPLY);
}

static void zdiffstoreCommand(Client *client) {
    runAlgebra(client, DIFFERENCE, OUTPUT_STORE);
}

#define READS CMD_READONLY, .keys = {KEYS_COUNTED_AT(1, KEY_RO | KEY_ACCESS)}
#define STORES                                                                                               \
    CMD_WRITE | CMD_DENYOOM, .keys = {KEY_AT(1, KEY_OW | KEY_UPDATE), KEYS_COUNTED_AT(2, KEY_RO | KEY_ACCESS)}
#define INPUT_SYNTAX "numkeys:integer key..."
#define WEIGHTED_SYNTAX INPUT_SYNTAX " [WEIGHTS weight:double...] [AGGREGATE <SUM|MIN|MAX|COUNT>]"

static const Command commands[] = {
    {"zunion", zunionCommand, -3, READS, .since = "6.2.0", .syntax = WEIGHTED_SYNTAX " [WITHSCORES]",
     .summary = "Lists the members that any of the sets has, by combined score."},
    {"zunionstore", zunionstoreCommand, -4, STORES, .since = "2.0.0",
     .syntax = "destination:key " WEIGHTED_SYNTAX,
     .summary = "Stores the members that any of the sets has, with combined scores."},
    {"zinter", zinterCommand, -3, READS, .since = "6.2.0", .syntax = WEIGHTED_SYNTAX " [WITHSCORES]",
     .summary = "Lists the members that all the sets have, by combined score."},
    {"zinterstore", zinterstoreCommand, -4, STORES, .since = "2.0.0",
     .syntax = "destination:key " WEIGHTED_SYNTAX,
     .summary = "Stores the members that all the sets have, with combined scores."},
    {"zintercard", zintercardCommand, -3, READS, .since = "7.0.0",
     .syntax = INPUT_SYNTAX " [LIMIT limit:integer]",
     .summary = "Counts the members that all the sets have."},
    {"zdiff", zdiffCommand, -3, READS, .since = "6.2.0", .syntax = INPUT_SYNTAX " [WITHSCORES]",
     .summary = "Lists the members that only the first set has."},
    {"zdiffstore", zdiffstoreCommand, -4, STORES, .since = "6.2.0", .syntax = "destination:key " INPUT_SYNTAX,
     .summary = "Stores the members that only the first set has."},
};

const CommandFamily zset_algebra_commands = {"sorted-set", ACL_SORTEDSET, commands, COUNT_OF(commands)};
