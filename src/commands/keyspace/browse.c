/* Commands that find keys, and OBJECT, which describes one. */
#include "commands/scan.h"
#include "commands/work_limits.h"
#include "config/settings/memory.h"
#include "dispatch/command.h"
#include "glob/glob.h"
#include "net/reply.h"
#include "store/access.h"
#include "store/expiry.h"
#include "store/recency.h"

static void keysCommand(Client *client) {
    Slice pattern = client->argv[1];
    if (!checkPattern(client, pattern)) {
        return;
    }
    bool takes_all = sliceIs(pattern, "*");
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    recencyNoteReadOfAll();
    HashtableIterator iterator = hashtableIterate(&client->db->keys);
    for (Object *object = hashtableNext(&iterator); object != NULL; object = hashtableNext(&iterator)) {
        if (!expiryIsDue(object) && (takes_all || globMatch(pattern, objectKey(object), false))) {
            replyBulk(client, objectKey(object));
            count++;
        }
    }
    replyArrayAt(client, mark, count);
}

typedef struct {
    Scan scan;       /* first, because the visitor is given its address */
    Buffer due_keys; /* of Slice, each a copy */
} KeyScan;

static void offerKey(void *entry, void *context) {
    const Object *object = entry;
    KeyScan *keys = context;
    Scan *scan = &keys->scan;
    if (expiryIsDue(object)) {
        Slice key = sliceCopy(objectKey(object));
        bufferAppend(&keys->due_keys, &key, sizeof key);
        scan->visited++;
    } else if (scan->type.data != NULL && !sliceIs(scan->type, objectTypeName(objectType(object)))) {
        scan->visited++;
    } else {
        scanOffer(scan, objectKey(object));
    }
}

/* Operators run a scan to reclaim expired keys. The table must not change under it, so they go afterwards. */
static void removeDueKeys(Db *db, Buffer *due_keys) {
    for (size_t at = 0; at < due_keys->length; at += sizeof(Slice)) {
        Slice key;
        memcpy(&key, due_keys->data + at, sizeof key);
        dbInspectQuietly(db, key);
        sliceFree(key);
    }
    bufferFree(due_keys);
}

static void scanCommand(Client *client) {
    KeyScan keys = {0};
    if (scanParseCursor(client, client->argv[1], &keys.scan) && scanParseOptions(client, 2, &keys.scan)) {
        recencyNoteReadOfAll();
        scanTable(&keys.scan, &client->db->keys, offerKey);
        removeDueKeys(client->db, &keys.due_keys);
        scanReply(client, &keys.scan);
    }
}

static void randomkeyCommand(Client *client) {
    recencyNoteReadOfAll();
    const Object *object = dbRandomKey(client->db);
    if (object != NULL) {
        replyBulk(client, objectKey(object));
    } else {
        replyNull(client);
    }
}

static const Object *inspectOrReplyNull(Client *client) {
    const Object *object = dbInspectQuietly(client->db, client->argv[2]);
    if (object == NULL) {
        replyNull(client);
    }
    return object;
}

static void objectEncodingCommand(Client *client) {
    const Object *object = inspectOrReplyNull(client);
    if (object != NULL) {
        replyBulkText(client, objectEncodingName(object));
    }
}

static void objectRefcountCommand(Client *client) {
    if (inspectOrReplyNull(client) != NULL) {
        replyInteger(client, 1);
    }
}

#define POLICY_NOTE                                                                                          \
    " Please note that when switching between policies at runtime LRU and LFU data will take some time to "  \
    "adjust."

static void objectIdletimeCommand(Client *client) {
    const Object *object = inspectOrReplyNull(client);
    if (object != NULL && maxmemoryPolicyIsLfu(memory_settings.maxmemory_policy)) {
        replyError(client, "ERR An LFU maxmemory policy is selected, idle time not tracked." POLICY_NOTE);
    } else if (object != NULL) {
        replyInteger(client, accessIdleSeconds(object));
    }
}

static void objectFreqCommand(Client *client) {
    const Object *object = inspectOrReplyNull(client);
    if (object != NULL && !maxmemoryPolicyIsLfu(memory_settings.maxmemory_policy)) {
        replyError(client,
                   "ERR An LFU maxmemory policy is not selected, access frequency not tracked." POLICY_NOTE);
    } else if (object != NULL) {
        replyInteger(client, accessFrequency(object));
    }
}

#define VARIES "nondeterministic_output"

static const Command commands[] = {
    {"keys", keysCommand, 2, CMD_READONLY, ACL_KEYSPACE | ACL_DANGEROUS, .since = "1.0.0",
     .syntax = "pattern:pattern", .tips = "request_policy:all_shards nondeterministic_output_order",
     .summary = "Lists every key that matches a pattern, in one pass over the database."},
    {"scan", scanCommand, -2, CMD_READONLY, ACL_KEYSPACE, .since = "2.8.0",
     .syntax = "cursor:integer [MATCH pattern:pattern] [COUNT count:integer] [TYPE type]",
     .tips = VARIES " request_policy:special response_policy:special",
     .summary = "Lists the keys a few at a time."},
    {"randomkey", randomkeyCommand, 1, CMD_READONLY, ACL_KEYSPACE, .since = "1.0.0",
     .tips = "request_policy:all_shards response_policy:special " VARIES,
     .summary = "Picks a key at random."},
    {"object", NULL, -2, .since = "2.2.3", .summary = "Describes how a key is stored and used."},
    {"object|encoding", objectEncodingCommand, 3, CMD_READONLY, ACL_KEYSPACE, .keys = {KEY_AT(2, KEY_RO)},
     .since = "2.2.3", .syntax = "key", .tips = VARIES,
     .summary = "Names the form in which a value is kept."},
    {"object|refcount", objectRefcountCommand, 3, CMD_READONLY, ACL_KEYSPACE, .keys = {KEY_AT(2, KEY_RO)},
     .since = "2.2.3", .syntax = "key", .tips = VARIES,
     .summary = "Gives 1 for any key: values are never shared."},
    {"object|idletime", objectIdletimeCommand, 3, CMD_READONLY, ACL_KEYSPACE, .keys = {KEY_AT(2, KEY_RO)},
     .since = "2.2.3", .syntax = "key", .tips = VARIES,
     .summary = "Tells how many seconds ago a key was used."},
    {"object|freq", objectFreqCommand, 3, CMD_READONLY, ACL_KEYSPACE, .keys = {KEY_AT(2, KEY_RO)},
     .since = "4.0.0", .syntax = "key", .tips = VARIES,
     .summary = "Gives a key's logarithmic count of uses under an LFU policy."},
};

const CommandFamily browse_commands = {"generic", 0, commands, COUNT_OF(commands)};
