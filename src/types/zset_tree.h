/* The encoding of large sorted sets, private to the type. The table and the tree point to the same members.
 */
#pragma once

#include "types/zset.h"

enum {
    ZSET_LONG_MEMBER = UINT8_MAX
}; /* as `length`: the real length precedes the bytes */

typedef struct {
    double score;
    uint8_t length;
    char bytes[];
} ZsetMember;

typedef struct ZsetTree {
    Hashtable table;
    Btree order;
} ZsetTree;

static inline Slice zsetMemberName(const void *item) {
    const ZsetMember *member = item;
    if (member->length != ZSET_LONG_MEMBER) {
        return (Slice){member->bytes, member->length};
    }
    size_t length;
    memcpy(&length, member->bytes, sizeof length);
    return (Slice){member->bytes + sizeof length, length};
}

ZsetTree *zsetTreeCreate(size_t size_hint);
void zsetTreeFree(ZsetTree *tree);
size_t zsetTreeMemory(const ZsetTree *tree, size_t samples);

/* Puts a new member in the table only. `hash` is hashBytes of its name. */
ZsetMember *zsetTreeRegister(ZsetTree *tree, ZsetEntry entry, uint64_t hash);
/* Puts a new member in both the table and the order. */
void zsetTreeInsert(ZsetTree *tree, ZsetEntry entry, uint64_t hash);

bool zsetTreeRemove(ZsetTree *tree, Slice name);
void zsetTreeRemoveSpan(ZsetTree *tree, ZsetSpan span);
