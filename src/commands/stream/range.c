/* Commands that count a stream's entries, or read those between two IDs. */
#include "commands/arguments.h"
#include "commands/stream/common.h"
#include "dispatch/command.h"
#include "net/reply.h"

static void xlenCommand(Client *client) {
    Stream *stream;
    if (lookupStreamForRead(client, client->argv[1], &stream)) {
        replyInteger(client, stream != NULL ? (int64_t)stream->length : 0);
    }
}

static void replyRange(Client *client, Slice start_text, Slice end_text, StreamDirection direction) {
    StreamId start;
    StreamId end;
    if (!argumentRangeStart(client, start_text, &start) || !argumentRangeEnd(client, end_text, &end)) {
        return;
    }
    int64_t count = INT64_MAX;
    for (size_t i = 4; i < client->argc; i += 2) {
        if (i + 1 == client->argc || !sliceIs(client->argv[i], "count")) {
            replySyntaxError(client);
            return;
        }
        if (!argumentInt64(client, client->argv[i + 1], &count, NULL)) {
            return;
        }
    }
    Stream *stream;
    if (!lookupStreamForRead(client, client->argv[1], &stream)) {
        return;
    }
    if (stream == NULL) {
        replyArray(client, 0);
    } else if (count <= 0) {
        replyNullArray(client);
    } else {
        StreamIterator entries;
        streamIterate(&entries, stream, start, end, direction);
        replyStreamEntries(client, &entries, (uint64_t)count);
    }
}

static void xrangeCommand(Client *client) {
    replyRange(client, client->argv[2], client->argv[3], STREAM_FORWARD);
}

static void xrevrangeCommand(Client *client) {
    replyRange(client, client->argv[3], client->argv[2], STREAM_BACKWARD);
}

static const Command commands[] = {
    {"xlen", xlenCommand, 2, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, KEY_RO)}, .since = "5.0.0",
     .syntax = "key", .summary = "Counts the entries of a stream.", .complexity = "O(1)"},
    {"xrange", xrangeCommand, -4, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)}, .since = "5.0.0",
     .syntax = "key start end [COUNT count:integer]",
     .summary = "Reads the entries between two IDs, oldest first.",
     .complexity = "O(log N + M) for M entries"},
    {"xrevrange", xrevrangeCommand, -4, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .since = "5.0.0", .syntax = "key end start [COUNT count:integer]",
     .summary = "Reads the entries between two IDs, newest first.",
     .complexity = "O(log N + M) for M entries"},
};

const CommandFamily stream_range_commands = {"stream", ACL_STREAM, commands, COUNT_OF(commands)};
