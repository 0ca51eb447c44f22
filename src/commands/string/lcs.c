/* LCS: the longest common subsequence of two strings. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "config/settings/net.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "types/string.h"

typedef struct LcsOptions {
    bool wants_length;
    bool wants_indexes;
    bool with_match_lengths;
    int64_t least_match;
} LcsOptions;

/* The lengths for all pairs of prefixes. */
typedef struct LcsTable {
    Slice a;
    Slice b;
    uint32_t *lengths;
} LcsTable;

static bool parseOptions(Client *client, LcsOptions *options) {
    for (size_t i = 3; i < client->argc; i++) {
        Slice word = client->argv[i];
        if (sliceIs(word, "len")) {
            options->wants_length = true;
        } else if (sliceIs(word, "idx")) {
            options->wants_indexes = true;
        } else if (sliceIs(word, "withmatchlen")) {
            options->with_match_lengths = true;
        } else if (!sliceIs(word, "minmatchlen") || i + 1 == client->argc) {
            replySyntaxError(client);
            return false;
        } else if (!argumentInt64(client, client->argv[++i], &options->least_match, NULL)) {
            return false;
        }
    }
    if (options->wants_length && options->wants_indexes) {
        replyError(client, "ERR If you want both the length and indexes, please just use IDX.");
        return false;
    }
    return true;
}

static uint32_t *cell(const LcsTable *table, size_t i, size_t j) {
    return &table->lengths[i * (table->b.length + 1) + j];
}

static bool fillTable(Client *client, LcsTable *table) {
    size_t cells;
    if (__builtin_mul_overflow(table->a.length + 1, table->b.length + 1, &cells) ||
        cells > net_settings.proto_max_bulk_len / sizeof(uint32_t)) {
        replyError(client, "ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len");
        return false;
    }
    table->lengths = memTryAlloc(cells * sizeof(uint32_t));
    if (table->lengths == NULL) {
        replyError(client, "ERR Insufficient memory, failed allocating transient memory for LCS");
        return false;
    }
    memset(table->lengths, 0, (table->b.length + 1) * sizeof(uint32_t));
    for (size_t i = 1; i <= table->a.length; i++) {
        const uint32_t *above = cell(table, i - 1, 0);
        uint32_t *row = cell(table, i, 0);
        row[0] = 0;
        for (size_t j = 1; j <= table->b.length; j++) {
            uint32_t without = above[j] > row[j - 1] ? above[j] : row[j - 1];
            row[j] = table->a.data[i - 1] == table->b.data[j - 1] ? above[j - 1] + 1 : without;
        }
    }
    return true;
}

/* Walks back from the prefixes of lengths *i and *j to the start of the previous run of equal bytes.
 * Returns its length, or 0 if there is none. */
static size_t previousMatch(const LcsTable *table, size_t *i, size_t *j) {
    size_t length = 0;
    while (*i > 0 && *j > 0) {
        if (table->a.data[*i - 1] == table->b.data[*j - 1]) {
            length++;
            --*i;
            --*j;
        } else if (length > 0) {
            break;
        } else if (*cell(table, *i - 1, *j) > *cell(table, *i, *j - 1)) {
            --*i;
        } else {
            --*j;
        }
    }
    return length;
}

static void replyRange(Client *client, size_t start, size_t length) {
    replyArray(client, 2);
    replyInteger(client, (int64_t)start);
    replyInteger(client, (int64_t)(start + length - 1));
}

static void replyIndexes(Client *client, const LcsTable *table, const LcsOptions *options) {
    size_t i = table->a.length;
    size_t j = table->b.length;
    size_t total = *cell(table, i, j);
    size_t matches = 0;
    replyMap(client, 2);
    replyBulkText(client, "matches");
    ReplyMark mark = replyMark(client);
    for (size_t length = previousMatch(table, &i, &j); length > 0; length = previousMatch(table, &i, &j)) {
        if ((int64_t)length < options->least_match) {
            continue;
        }
        matches++;
        replyArray(client, options->with_match_lengths ? 3 : 2);
        replyRange(client, i, length);
        replyRange(client, j, length);
        if (options->with_match_lengths) {
            replyInteger(client, (int64_t)length);
        }
    }
    replyArrayAt(client, mark, matches);
    replyBulkText(client, "len");
    replyInteger(client, (int64_t)total);
}

static void replySubsequence(Client *client, const LcsTable *table) {
    size_t i = table->a.length;
    size_t j = table->b.length;
    size_t total = *cell(table, i, j);
    char *text = memAlloc(total);
    for (size_t end = total; end > 0;) {
        size_t length = previousMatch(table, &i, &j);
        end -= length;
        memcpy(text + end, table->a.data + i, length);
    }
    replyBulk(client, (Slice){text, total});
    memFree(text);
}

static void lcsCommand(Client *client) {
    const Object *a = dbLookupRead(client->db, client->argv[1]);
    const Object *b = dbLookupRead(client->db, client->argv[2]);
    if ((a != NULL && objectType(a) != OBJECT_STRING) || (b != NULL && objectType(b) != OBJECT_STRING)) {
        replyError(client, "ERR The specified keys must contain string values");
        return;
    }
    LcsOptions options = {0};
    LcsTable table = {.a = a != NULL ? stringValue(a) : SLICE(""),
                      .b = b != NULL ? stringValue(b) : SLICE("")};
    if (!parseOptions(client, &options) || !fillTable(client, &table)) {
        return;
    }
    if (options.wants_indexes) {
        replyIndexes(client, &table, &options);
    } else if (options.wants_length) {
        replyInteger(client, *cell(&table, table.a.length, table.b.length));
    } else {
        replySubsequence(client, &table);
    }
    memFree(table.lengths);
}

static const Command commands[] = {
    {"lcs", lcsCommand, -3, CMD_READONLY, .keys = {KEYS_FROM(1, 1, 1, KEY_RO | KEY_ACCESS)}, .since = "7.0.0",
     .syntax = "key1:key key2:key [LEN] [IDX] [MINMATCHLEN min-match-len:integer] [WITHMATCHLEN]",
     .summary = "Finds the longest sequence of bytes that two strings both contain in order."},
};

const CommandFamily lcs_commands = {"string", ACL_STRING, commands, COUNT_OF(commands)};
