#include "dispatch/acl/log.h"

#include <inttypes.h>

#include "alloc/alloc.h"
#include "dispatch/call.h"
#include "os/clock.h"

enum {
    GROUPING_MS = 60000,
    GROUPING_ENTRIES = 10,
    TEXT_LENGTH_MAX = 1024
};

static LinkList entries;
static uint64_t next_id;
static uint64_t denial_counts[DENIAL_KIND_COUNT];
static void (*describe_client)(const Client *client, Buffer *out);

void aclLogInit(void (*describe)(const Client *client, Buffer *out)) {
    describe_client = describe;
}

const LinkList *aclLogEntries(void) {
    return &entries;
}

const char *aclDenialName(DenialKind kind) {
    static const char *const names[DENIAL_KIND_COUNT] = {[DENIED_COMMAND] = "command",
                                                         [DENIED_KEY] = "key",
                                                         [DENIED_CHANNEL] = "channel",
                                                         [DENIED_AUTH] = "auth"};
    return names[kind];
}

void aclLogTrim(size_t length) {
    while (entries.count > length) {
        AclLogEntry *entry = LINK_OWNER(linkPopFirst(&entries), AclLogEntry, link);
        sliceFree(entry->object);
        sliceFree(entry->user_name);
        bufferFree(&entry->client_info);
        memFree(entry);
    }
}

static const char *contextOf(const Client *client, DenialKind kind) {
    if (client->kind == CLIENT_SCRIPT) {
        return "lua";
    }
    /* A login fails while its command runs. Any other denial comes before that, so what runs is EXEC. */
    bool is_in_exec = kind == DENIED_AUTH ? dispatchIsNested() : (client->flags & CLIENT_EXECUTING) != 0;
    return is_in_exec || (client->flags & CLIENT_IN_MULTI) ? "multi" : "toplevel";
}

static AclLogEntry *findLike(const AclLogEntry *new_entry) {
    Link *link = entries.last;
    for (size_t i = 0; link != NULL && i < GROUPING_ENTRIES; i++, link = link->previous) {
        AclLogEntry *entry = LINK_OWNER(link, AclLogEntry, link);
        if (entry->kind == new_entry->kind && strcmp(entry->context, new_entry->context) == 0 &&
            sliceEquals(entry->object, new_entry->object) &&
            sliceEquals(entry->user_name, new_entry->user_name) &&
            new_entry->created_ms - entry->updated_ms <= GROUPING_MS) {
            return entry;
        }
    }
    return NULL;
}

void aclLogAdd(const Client *client, DenialKind kind, Slice object, Slice user_name) {
    denial_counts[kind]++;
    AclLogEntry denial = {.kind = kind,
                          .context = contextOf(client, kind),
                          .object = slicePrefix(object, TEXT_LENGTH_MAX),
                          .user_name = slicePrefix(user_name, TEXT_LENGTH_MAX),
                          .created_ms = clockUnixMilliseconds()};
    AclLogEntry *entry = findLike(&denial);
    if (entry == NULL) {
        entry = memAlloc(sizeof(AclLogEntry));
        *entry = denial;
        entry->id = next_id++;
        entry->object = sliceCopy(denial.object);
        entry->user_name = sliceCopy(denial.user_name);
    }
    entry->count++;
    entry->updated_ms = denial.created_ms;
    entry->client_info.length = 0;
    describe_client(client->kind == CLIENT_SCRIPT ? dispatchCurrentClient() : client, &entry->client_info);
    linkRemove(&entries, &entry->link);
    linkAppend(&entries, &entry->link);
    aclLogTrim(access_settings.acllog_max_len);
}

void aclLogInfo(Buffer *out) {
    bufferPrintf(out, "acl_access_denied_auth:%" PRIu64 "\r\n", denial_counts[DENIED_AUTH]);
    bufferPrintf(out, "acl_access_denied_cmd:%" PRIu64 "\r\n", denial_counts[DENIED_COMMAND]);
    bufferPrintf(out, "acl_access_denied_key:%" PRIu64 "\r\n", denial_counts[DENIED_KEY]);
    bufferPrintf(out, "acl_access_denied_channel:%" PRIu64 "\r\n", denial_counts[DENIED_CHANNEL]);
}

void aclLogResetStats(void) {
    memset(denial_counts, 0, sizeof(denial_counts));
}
