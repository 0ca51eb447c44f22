#include "types/zset_tree.h"

#include "alloc/alloc.h"

static int compareMembers(const void *left, const void *right) {
    return sliceCompare(zsetMemberName(left), zsetMemberName(right));
}

static ZsetMember *createMember(ZsetEntry entry) {
    size_t length = entry.member.length;
    size_t prefix = length < ZSET_LONG_MEMBER ? 0 : sizeof length;
    size_t size = offsetof(ZsetMember, bytes) + prefix + length;
    ZsetMember *member = memAlloc(size < sizeof *member ? sizeof *member : size);
    member->score = entry.score;
    member->length = prefix > 0 ? ZSET_LONG_MEMBER : (uint8_t)length;
    if (prefix > 0) {
        memcpy(member->bytes, &length, sizeof length);
    }
    if (length > 0) {
        memcpy(member->bytes + prefix, entry.member.data, length);
    }
    return member;
}

ZsetTree *zsetTreeCreate(size_t size_hint) {
    ZsetTree *tree = memAlloc(sizeof *tree);
    hashtableInit(&tree->table, zsetMemberName);
    if (size_hint > 0) {
        hashtableReserve(&tree->table, size_hint);
    }
    btreeInit(&tree->order, compareMembers);
    return tree;
}

void zsetTreeFree(ZsetTree *tree) {
    btreeClear(&tree->order, NULL, NULL);
    hashtableClear(&tree->table, memFree);
    memFree(tree);
}

size_t zsetTreeMemory(const ZsetTree *tree, size_t samples) {
    size_t length = tree->order.length;
    size_t sampled = samples == 0 || samples > length ? length : samples;
    size_t member_bytes = 0;
    BtreeCursor cursor = {.tree = &tree->order};
    for (size_t rank = 0; rank < sampled; rank++) {
        member_bytes += memUsableSize(btreeAt(&cursor, rank).item);
    }
    if (sampled < length) {
        member_bytes = (size_t)((double)member_bytes / (double)sampled * (double)length);
    }
    return memUsableSize(tree) + hashtableMemory(&tree->table) + tree->order.node_bytes + member_bytes;
}

ZsetMember *zsetTreeRegister(ZsetTree *tree, ZsetEntry entry, uint64_t hash) {
    ZsetMember *member = createMember(entry);
    hashtableInsert(&tree->table, hash, member);
    return member;
}

void zsetTreeInsert(ZsetTree *tree, ZsetEntry entry, uint64_t hash) {
    btreeInsert(&tree->order, (BtreePair){entry.score, zsetTreeRegister(tree, entry, hash)});
}

bool zsetTreeRemove(ZsetTree *tree, Slice name) {
    ZsetMember *member = hashtableRemove(&tree->table, name);
    if (member == NULL) {
        return false;
    }
    btreeRemove(&tree->order, (BtreePair){member->score, member});
    memFree(member);
    return true;
}

static void unregisterMember(void *member, void *table) {
    memFree(hashtableRemove(table, zsetMemberName(member)));
}

void zsetTreeRemoveSpan(ZsetTree *tree, ZsetSpan span) {
    btreeRemoveRange(&tree->order, span.first, span.count, unregisterMember, &tree->table);
}
