/* Intersections, unions and differences of sets. */
#include <stdlib.h>

#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/members/common.h"
#include "commands/results.h"
#include "commands/work_limits.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "types/set.h"

/* The sets that exist among a command's keys, in their order. */
typedef struct {
    const Object **sets;
    size_t count;
    bool lacks_first;
    bool lacks_any;
} Operands;

/* Where the members of a result go: into `set`, as replies to `client`, or with neither, nowhere. */
typedef struct {
    Object *set;
    Client *client;
    size_t count;
    size_t limit; /* 0: none */
} Output;

typedef void Operation(Operands *operands, Output *output);

/* Takes a member that was not given before, and returns whether more are wanted. */
static bool emit(Output *output, Slice member) {
    if (output->set) {
        setAdd(output->set, member);
    } else if (output->client) {
        replyBulk(output->client, member);
    }
    return ++output->count != output->limit;
}

static int compareSizes(const void *left, const void *right) {
    size_t a = membersCount(*(const Object *const *)left);
    size_t b = membersCount(*(const Object *const *)right);
    return (a > b) - (a < b);
}

/* Emits the members of the first set that are in all of the others, or in none of them. */
static void filterFirst(const Operands *operands, bool must_be_present, Output *output) {
    MemberIterator iterator = membersIterate(operands->sets[0]);
    for (Member member; membersNext(&iterator, &member);) {
        size_t passed = 1;
        while (passed < operands->count &&
               setContains(operands->sets[passed], member.name) == must_be_present) {
            passed++;
        }
        if (passed == operands->count && !emit(output, member.name)) {
            return;
        }
    }
}

static void intersect(Operands *operands, Output *output) {
    if (operands->lacks_any) {
        return;
    }
    qsort(operands->sets, operands->count, sizeof *operands->sets, compareSizes);
    filterFirst(operands, true, output);
}

static void applyToAll(Object *result, bool (*change)(Object *, Slice), const Object *source) {
    MemberIterator iterator = membersIterate(source);
    for (Member member; membersNext(&iterator, &member);) {
        change(result, member.name);
    }
}

/* Adds the first `added` sets and removes the rest, in a set of its own if the output has none. */
static void accumulate(const Operands *operands, size_t added, Output *output) {
    Object *result = output->set ? output->set : setCreate();
    for (size_t i = 0; i < operands->count; i++) {
        applyToAll(result, i < added ? setAdd : setRemove, operands->sets[i]);
    }
    output->count = membersCount(result);
    if (!output->set) {
        replyMembers(output->client, result, PART_NAME);
        objectFree(result);
    }
}

static void unite(Operands *operands, Output *output) {
    accumulate(operands, operands->count, output);
}

/* Probing costs the first set's size times the number of sets, and removing the sum of all sizes. */
static void subtract(Operands *operands, Output *output) {
    enum {
        PROBES_PER_CHANGE = 2
    };
    if (operands->lacks_first) {
        return;
    }
    size_t total = 0;
    for (size_t i = 0; i < operands->count; i++) {
        total += membersCount(operands->sets[i]);
    }
    if (membersCount(operands->sets[0]) / PROBES_PER_CHANGE <= total / operands->count) {
        filterFirst(operands, false, output);
    } else {
        accumulate(operands, 1, output);
    }
}

/* Returns false, with nothing but the error replied, if the keys cannot be combined. */
static bool compute(Client *client, const Slice *keys, size_t key_count, Operation *operation,
                    Output *output) {
    if (!checkRepeatedKeys(client, keys, key_count)) {
        return false;
    }
    Operands operands = {.sets = memAlloc(key_count * sizeof *operands.sets)};
    size_t checked = 0;
    for (Object *set; checked < key_count && lookupForRead(client, keys[checked], OBJECT_SET, &set);
         checked++) {
        if (set) {
            operands.sets[operands.count++] = set;
        }
        operands.lacks_first |= !set && checked == 0;
        operands.lacks_any |= !set;
    }
    if (checked == key_count) {
        operation(&operands, output);
    }
    memFree(operands.sets);
    return checked == key_count;
}

static void replyResult(Client *client, Operation *operation) {
    Output output = {.client = client};
    ReplyMark mark = replyMark(client);
    if (compute(client, client->argv + 1, client->argc - 1, operation, &output)) {
        replySetAt(client, mark, output.count);
    }
}

static void storeResult(Client *client, Operation *operation, const char *event) {
    Output output = {.set = setCreate()};
    if (compute(client, client->argv + 2, client->argc - 2, operation, &output)) {
        storeCollection(client, client->argv[1], output.set, output.count, NOTIFY_SET, event);
    } else {
        objectFree(output.set);
    }
}

static void sinterCommand(Client *client) {
    replyResult(client, intersect);
}

static void sunionCommand(Client *client) {
    replyResult(client, unite);
}

static void sdiffCommand(Client *client) {
    replyResult(client, subtract);
}

static void sinterstoreCommand(Client *client) {
    storeResult(client, intersect, "sinterstore");
}

static void sunionstoreCommand(Client *client) {
    storeResult(client, unite, "sunionstore");
}

static void sdiffstoreCommand(Client *client) {
    storeResult(client, subtract, "sdiffstore");
}

static void sintercardCommand(Client *client) {
    int64_t key_count;
    if (!argumentInRange(client, client->argv[1], 1, INT64_MAX, &key_count,
                         "ERR numkeys should be greater than 0")) {
        return;
    }
    if ((size_t)key_count > client->argc - 2) {
        replyError(client, "ERR Number of keys can't be greater than number of args");
        return;
    }
    int64_t limit = 0;
    for (size_t i = 2 + (size_t)key_count; i < client->argc; i += 2) {
        if (i + 1 == client->argc || !sliceIs(client->argv[i], "limit")) {
            replySyntaxError(client);
            return;
        }
        if (!argumentNonNegative(client, client->argv[i + 1], &limit, "ERR LIMIT can't be negative")) {
            return;
        }
    }
    Output output = {.limit = (size_t)limit};
    if (compute(client, client->argv + 2, (size_t)key_count, intersect, &output)) {
        replyInteger(client, (int64_t)output.count);
    }
}

enum {
    STORE_FLAGS = CMD_WRITE | CMD_DENYOOM,
    READ_KEY = KEY_RO | KEY_ACCESS
};

static const Command commands[] = {
    {"sinter", sinterCommand, -2, CMD_READONLY, .keys = {KEYS_FROM(1, -1, 1, READ_KEY)}, .since = "1.0.0",
     .syntax = "key...", .summary = "Lists the members that all the sets have.",
     .tips = "nondeterministic_output_order"},
    {"sunion", sunionCommand, -2, CMD_READONLY, .keys = {KEYS_FROM(1, -1, 1, READ_KEY)}, .since = "1.0.0",
     .syntax = "key...", .summary = "Lists the members that any of the sets has.",
     .tips = "nondeterministic_output_order"},
    {"sdiff", sdiffCommand, -2, CMD_READONLY, .keys = {KEYS_FROM(1, -1, 1, READ_KEY)}, .since = "1.0.0",
     .syntax = "key...", .summary = "Lists the members that only the first of the sets has.",
     .tips = "nondeterministic_output_order"},
    {"sinterstore", sinterstoreCommand, -3, STORE_FLAGS,
     .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE), KEYS_FROM(2, -1, 1, READ_KEY)}, .since = "1.0.0",
     .syntax = "destination:key key...", .summary = "Saves the result of SINTER as a set."},
    {"sunionstore", sunionstoreCommand, -3, STORE_FLAGS,
     .keys = {KEY_AT(1, KEY_OW | KEY_UPDATE), KEYS_FROM(2, -1, 1, READ_KEY)}, .since = "1.0.0",
     .syntax = "destination:key key...", .summary = "Saves the result of SUNION as a set."},
    {"sdiffstore", sdiffstoreCommand, -3, STORE_FLAGS,
     .keys = {KEY_AT(1, KEY_OW | KEY_UPDATE), KEYS_FROM(2, -1, 1, READ_KEY)}, .since = "1.0.0",
     .syntax = "destination:key key...", .summary = "Saves the result of SDIFF as a set."},
    {"sintercard", sintercardCommand, -3, CMD_READONLY, .keys = {KEYS_COUNTED_AT(1, READ_KEY)},
     .since = "7.0.0", .syntax = "numkeys:integer key... [LIMIT limit:integer]",
     .summary = "Counts the members that all the sets have, up to a limit."},
};

const CommandFamily set_algebra_commands = {"set", ACL_SET, commands, COUNT_OF(commands)};
