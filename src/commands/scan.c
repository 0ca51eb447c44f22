#include "commands/scan.h"

#include "commands/arguments.h"
#include "commands/work_limits.h"
#include "dispatch/command.h"
#include "glob/glob.h"
#include "net/reply.h"
#include "number/number.h"
#include "resp/encode.h"

enum {
    DEFAULT_COUNT = 10,
    STEPS_PER_WANTED = 10
};

bool scanParseCursor(Client *client, Slice text, Scan *scan) {
    *scan = (Scan){.wanted = DEFAULT_COUNT};
    /* Redis reads a cursor as strtoul does: it may be empty or have a sign. */
    bool has_sign = text.length > 1 && (text.data[0] == '-' || text.data[0] == '+');
    if (text.length > 0 && !parseUint64(sliceFrom(text, has_sign), &scan->cursor)) {
        replyError(client, "ERR invalid cursor");
        return false;
    }
    if (has_sign && text.data[0] == '-') {
        scan->cursor = 0 - scan->cursor;
    }
    return true;
}

static bool parseOption(Client *client, Slice name, Slice value, Scan *scan) {
    if (sliceIs(name, "match")) {
        scan->pattern = sliceIs(value, "*") ? (Slice){0} : value;
        return checkPattern(client, value);
    }
    if (sliceIs(name, "type") && client->command->keys[0].flags == 0) {
        scan->type = value;
        return true;
    }
    int64_t count = 0;
    if (sliceIs(name, "count") && !argumentInt64(client, value, &count, NULL)) {
        return false;
    }
    if (count < 1) {
        replySyntaxError(client);
        return false;
    }
    scan->wanted = (size_t)count;
    return true;
}

static bool parseOmission(Client *client, Slice name, Scan *scan) {
    bool is_of_hashes = sliceIs(name, "novalues");
    const char *command = is_of_hashes ? "HSCAN" : "ZSCAN";
    scan->omits_values = sliceIs(sliceOf(client->command->name), command);
    if (!scan->omits_values) {
        replyError(client, "ERR %s option can only be used in %s", is_of_hashes ? "NOVALUES" : "NOSCORES",
                   command);
    }
    return scan->omits_values;
}

bool scanParseOptions(Client *client, size_t first_option, Scan *scan) {
    for (size_t i = first_option; i < client->argc; i++) {
        Slice name = client->argv[i];
        if (sliceIs(name, "novalues") || sliceIs(name, "noscores")) {
            if (!parseOmission(client, name, scan)) {
                return false;
            }
        } else if (++i == client->argc) {
            replySyntaxError(client);
            return false;
        } else if (!parseOption(client, name, client->argv[i], scan)) {
            return false;
        }
    }
    return true;
}

void scanTable(Scan *scan, const Hashtable *table, HashtableVisitor visit) {
    uint64_t cursor = scan->cursor;
    size_t steps = 0;
    /* Programs expect a table no larger than the count to come whole, with the cursor at its end. */
    bool takes_all = hashtableSize(table) <= scan->wanted && hashtableMemory(table) / 1024 <= scan->wanted;
    do {
        cursor = hashtableScan(table, cursor, visit, scan);
    } while (cursor != 0 &&
             (takes_all || (scan->visited < scan->wanted && ++steps / STEPS_PER_WANTED < scan->wanted)));
    scan->next_cursor = cursor;
}

void scanAdd(Scan *scan, Slice element) {
    respAppendBulk(&scan->elements, element);
    scan->element_count++;
}

bool scanOffer(Scan *scan, Slice name) {
    scan->visited++;
    if (scan->pattern.data != NULL && !globMatch(scan->pattern, name, false)) {
        return false;
    }
    scanAdd(scan, name);
    return !scan->omits_values;
}

void scanReply(Client *client, Scan *scan) {
    char cursor[INT64_TEXT_SIZE];
    replyArray(client, 2);
    replyBulk(client, (Slice){cursor, formatUint64(cursor, scan->next_cursor)});
    replyArray(client, scan->element_count);
    replyRaw(client, bufferSlice(&scan->elements));
    bufferFree(&scan->elements);
}
