#include "commands/zset/shared.h"

#include "commands/arguments.h"
#include "commands/results.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "store/events.h"

bool parseBasicAddOption(Slice word, AddOptions *options) {
    if (sliceIs(word, "nx")) {
        options->rules.only_new = true;
    } else if (sliceIs(word, "xx")) {
        options->rules.only_existing = true;
    } else if (sliceIs(word, "ch")) {
        options->counts_updates = true;
    } else {
        return false;
    }
    return true;
}

void addEntries(Client *client, const ZsetEntry *entries, size_t count, AddOptions options) {
    Slice key = client->argv[1];
    Object *zset;
    if (!lookupForWrite(client, key, OBJECT_ZSET, &zset)) {
        return;
    }
    if (zset != NULL) {
        zsetExpect(zset, count);
    } else if (!options.rules.only_existing) {
        zset = dbAdd(client->db, key, zsetCreate(count));
    }
    int64_t added = 0;
    int64_t updated = 0;
    double score = 0;
    ZsetOutcome outcome = ZSET_SKIPPED;
    for (size_t i = 0; zset != NULL && i < count; i++) {
        score = entries[i].score;
        outcome = zsetPut(zset, entries[i].member, &score, options.rules);
        added += outcome == ZSET_ADDED;
        updated += outcome == ZSET_UPDATED;
    }
    if (added + updated > 0) {
        dbKeyChanged(client->db, key, NOTIFY_ZSET, options.rules.increment ? "zincr" : "zadd");
    }
    if (!options.rules.increment) {
        replyInteger(client, options.counts_updates ? added + updated : added);
    } else if (outcome == ZSET_NOT_A_NUMBER) {
        replyError(client, "ERR resulting score is not a number (NaN)");
    } else if (outcome == ZSET_SKIPPED) {
        replyNull(client);
    } else {
        replyDouble(client, score);
    }
}

void announceRemoval(Client *client, Slice key, const Object *zset, const char *event) {
    bool is_empty = zsetLength(zset) == 0;
    dbKeyChanged(client->db, key, NOTIFY_ZSET, event);
    if (is_empty) {
        dbDeleteEmptied(client->db, key);
    }
}

bool storeZset(Client *client, Slice key, Object *result, const char *event) {
    return storeCollection(client, key, result, zsetLength(result), NOTIFY_ZSET, event);
}

void propagateStoredZset(Client *client, Slice key) {
    enum {
        MOST_WORDS = 128
    };
    PROPAGATE_AS(client, SLICE("DEL"), key);
    const Object *zset = dbPeek(client->db, key);
    if (zset == NULL) {
        return;
    }
    ZsetIterator iterator = zsetIterate(zset);
    Slice words[MOST_WORDS];
    size_t count = 0;
    do {
        ZsetEntry entry;
        for (count = 0; count < MOST_WORDS && zsetNext(&iterator, &entry); count += 2) {
            char score[DOUBLE_TEXT_SIZE];
            words[count] = sliceCopy((Slice){score, formatDouble(score, entry.score)});
            words[count + 1] = sliceCopy(entry.member);
        }
        propagateItems(client, SLICE("ZADD"), key, words, count);
        for (size_t i = 0; i < count; i++) {
            sliceFree(words[i]);
        }
    } while (count == MOST_WORDS);
}

EntryShape entryShapeFor(const Client *client, bool with_scores) {
    if (!with_scores) {
        return SHAPE_MEMBERS;
    }
    return client->protocol == 2 ? SHAPE_FLAT_PAIRS : SHAPE_NESTED_PAIRS;
}

void replyEntriesHeader(Client *client, size_t count, EntryShape shape) {
    replyArray(client, shape == SHAPE_FLAT_PAIRS ? count * 2 : count);
}

void replyEntry(Client *client, ZsetEntry entry, EntryShape shape) {
    if (shape == SHAPE_NESTED_PAIRS) {
        replyArray(client, 2);
    }
    replyBulk(client, entry.member);
    if (shape != SHAPE_MEMBERS) {
        replyDouble(client, entry.score);
    }
}

void replyEntries(Client *client, ZsetIterator iterator, EntryShape shape) {
    replyEntriesHeader(client, iterator.remaining, shape);
    ZsetEntry entry;
    while (zsetNext(&iterator, &entry)) {
        replyEntry(client, entry, shape);
    }
}

bool prefetchMember(const Object *object, const Slice *argv, size_t argc, unsigned step) {
    return objectType(object) == OBJECT_ZSET && argc > 2 && zsetPrefetchMember(object, argv[2], step);
}
