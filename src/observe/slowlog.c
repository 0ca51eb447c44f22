#include "observe/slowlog.h"

#include "alloc/alloc.h"
#include "config/settings/monitor.h"
#include "dispatch/call.h"
#include "observe/redact.h"
#include "os/clock.h"

enum {
    ARGUMENTS_MAX = 32,
    ARGUMENT_LENGTH_MAX = 128,
    NAME_LENGTH_MAX = 1024
};

static LinkList entries;
static uint64_t next_id;

static void copyArguments(const Client *client, Words *arguments) {
    size_t kept = client->argc > ARGUMENTS_MAX ? ARGUMENTS_MAX - 1 : client->argc;
    Buffer text = {0};
    for (size_t i = 0; i < kept; i++) {
        Slice argument = redactedArgument(client, i);
        bufferAppendSlice(&text, slicePrefix(argument, ARGUMENT_LENGTH_MAX));
        if (argument.length > ARGUMENT_LENGTH_MAX) {
            bufferPrintf(&text, "... (%zu more bytes)", argument.length - ARGUMENT_LENGTH_MAX);
        }
        wordsAdd(arguments, bufferSlice(&text));
        text.length = 0;
    }
    if (kept < client->argc) {
        bufferPrintf(&text, "... (%zu more arguments)", client->argc - kept);
        wordsAdd(arguments, bufferSlice(&text));
    }
    bufferFree(&text);
}

void slowlogAdd(const Client *client, uint64_t microseconds) {
    const Client *caller = client->kind == CLIENT_SCRIPT ? dispatchCurrentClient() : client;
    SlowlogEntry *entry = memAllocZeroed(sizeof(SlowlogEntry));
    entry->id = next_id++;
    entry->unix_seconds = clockUnixMilliseconds() / 1000;
    entry->microseconds = microseconds;
    copyArguments(client, &entry->arguments);
    clientPeerAddress(caller, entry->address);
    entry->client_name =
        sliceToText(slicePrefix(sliceOf(caller->name != NULL ? caller->name : ""), NAME_LENGTH_MAX));
    linkAppend(&entries, &entry->link);
    slowlogTrim(monitor_settings.slowlog_max_len);
}

const LinkList *slowlogEntries(void) {
    return &entries;
}

void slowlogTrim(size_t length) {
    while (entries.count > length) {
        SlowlogEntry *entry = LINK_OWNER(linkPopFirst(&entries), SlowlogEntry, link);
        wordsFree(&entry->arguments);
        memFree(entry->client_name);
        memFree(entry);
    }
}
