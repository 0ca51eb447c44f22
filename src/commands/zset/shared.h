/* What the sorted set commands share with each other and with the geo commands. */
#pragma once

#include "net/client.h"
#include "types/zset.h"

typedef struct {
    ZsetRules rules;
    bool counts_updates; /* CH */
} AddOptions;

/* NX, XX and CH. False for any other word. */
bool parseBasicAddOption(Slice word, AddOptions *options);

/* The work and the reply of ZADD, at the command's first key. */
void addEntries(Client *client, const ZsetEntry *entries, size_t count, AddOptions options);

/* Announces that members have gone, and deletes the key if they were the last. */
void announceRemoval(Client *client, Slice key, const Object *zset, const char *event);

/* Replaces the key by `result`, or deletes it if that is empty, and replies with the length. Uses `result`
 * up. Returns whether anything changed. */
bool storeZset(Client *client, Slice key, Object *result, const char *event);

/* Gives what the key now holds as the command's effect, for a STORE whose options not every server knows. */
void propagateStoredZset(Client *client, Slice key);

typedef enum {
    SHAPE_MEMBERS,
    SHAPE_FLAT_PAIRS,
    SHAPE_NESTED_PAIRS
} EntryShape;

/* What a WITHSCORES option means in the client's protocol. */
EntryShape entryShapeFor(const Client *client, bool with_scores);
void replyEntriesHeader(Client *client, size_t count, EntryShape shape);
void replyEntry(Client *client, ZsetEntry entry, EntryShape shape);
/* The header and all that the iterator has left. */
void replyEntries(Client *client, ZsetIterator iterator, EntryShape shape);

/* For a command that looks up the member after its key. */
bool prefetchMember(const Object *object, const Slice *argv, size_t argc, unsigned step);
