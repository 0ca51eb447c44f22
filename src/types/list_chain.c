#include "types/list_chain.h"

#include "alloc/alloc.h"
#include "config/settings/encoding.h"

enum {
    SMALLEST_NODE_LIMIT = 4096,
    NODE_LIMIT_STEPS = 5,
    COUNTED_NODE_MAX_BYTES = 8192, /* a limit by count still bounds the bytes that each change moves */
};

bool chainNodeMayHold(size_t bytes, size_t count) {
    int limit = encoding_settings.list_max_listpack_size;
    if (limit >= 0) {
        return bytes <= COUNTED_NODE_MAX_BYTES && count <= (size_t)(limit ? limit : 1);
    }
    int step = limit < -NODE_LIMIT_STEPS ? NODE_LIMIT_STEPS : -limit;
    return bytes <= (size_t)SMALLEST_NODE_LIMIT << (step - 1);
}

static bool nodeHasRoom(const ChainNode *node, ListpackValue value) {
    return node && chainNodeMayHold(listpackBytes(node->pack) + listpackEntryBytes(value), node->count + 1);
}

/* The pointer that leads from `node` toward `end`. Outside the chain (NULL), it leads in at the other end. */
static ChainNode **linkOf(ListChain *chain, ChainNode *node, ListEnd end) {
    return node ? &node->toward[end] : &chain->ends[listOppositeEnd(end)];
}

/* Links a new node after `previous`, or first if that is NULL. The chain's count is left to the caller. */
static void addNode(ListChain *chain, ChainNode *previous, Listpack *pack) {
    ChainNode *next = *linkOf(chain, previous, LIST_TAIL);
    ChainNode *node = memAlloc(sizeof *node);
    *node = (ChainNode){.toward = {previous, next}, .pack = pack, .count = listpackCount(pack)};
    *linkOf(chain, previous, LIST_TAIL) = node;
    *linkOf(chain, next, LIST_HEAD) = node;
    chain->node_count++;
}

static void removeNode(ListChain *chain, ChainNode *node) {
    *linkOf(chain, node->toward[LIST_HEAD], LIST_TAIL) = node->toward[LIST_TAIL];
    *linkOf(chain, node->toward[LIST_TAIL], LIST_HEAD) = node->toward[LIST_HEAD];
    chain->node_count--;
    listpackFree(node->pack);
    memFree(node);
}

/* Moves the next node's entries into this one, if both exist and the result is within the limit. */
static void absorbNext(ListChain *chain, ChainNode *node) {
    ChainNode *next = node ? node->toward[LIST_TAIL] : NULL;
    if (!next) {
        return;
    }
    size_t bytes = listpackBytes(node->pack) + listpackBytes(next->pack) - LISTPACK_EMPTY_BYTES;
    if (!chainNodeMayHold(bytes, node->count + next->count)) {
        return;
    }
    node->pack = listpackAppendFrom(node->pack, next->pack, listpackFirst(next->pack));
    node->count += next->count;
    removeNode(chain, next);
}

ListChain *chainNew(void) {
    ListChain *chain = memAlloc(sizeof *chain);
    *chain = (ListChain){0};
    return chain;
}

ListChain *chainCopy(const ListChain *chain) {
    ListChain *copy = chainNew();
    for (const ChainNode *node = chain->ends[LIST_HEAD]; node; node = node->toward[LIST_TAIL]) {
        chainAppendListpack(copy, listpackCopy(node->pack));
    }
    return copy;
}

void chainFree(ListChain *chain) {
    while (chain->ends[LIST_HEAD]) {
        removeNode(chain, chain->ends[LIST_HEAD]);
    }
    memFree(chain);
}

void chainAppendListpack(ListChain *chain, Listpack *pack) {
    if (!listpackFirst(pack)) {
        listpackFree(pack);
        return;
    }
    addNode(chain, chain->ends[LIST_TAIL], pack);
    chain->count += chain->ends[LIST_TAIL]->count;
}

Listpack *chainUnwrap(ListChain *chain) {
    Listpack *pack = chain->ends[LIST_HEAD]->pack;
    memFree(chain->ends[LIST_HEAD]);
    memFree(chain);
    return pack;
}

ChainPlace chainSeek(const ListChain *chain, size_t index) {
    ListEnd from = index < chain->count / 2 ? LIST_HEAD : LIST_TAIL;
    size_t distance = from == LIST_HEAD ? index : chain->count - 1 - index;
    ChainNode *node = chain->ends[from];
    while (distance >= node->count) {
        distance -= node->count;
        node = node->toward[listOppositeEnd(from)];
    }
    int64_t offset = from == LIST_HEAD ? (int64_t)distance : -1 - (int64_t)distance;
    return (ChainPlace){node, listpackSeek(node->pack, offset)};
}

static void insertInNode(ChainNode *node, ListpackPos pos, ListpackValue value) {
    node->pack = listpackInsert(node->pack, pos, value);
    node->count++;
}

/* Puts the value on the boundary between two neighbours, either of which may be missing. */
static void insertBetween(ListChain *chain, ChainNode *left, ChainNode *right, ListpackValue value) {
    if (nodeHasRoom(left, value)) {
        insertInNode(left, LISTPACK_END, value);
    } else if (nodeHasRoom(right, value)) {
        insertInNode(right, listpackFirst(right->pack), value);
    } else {
        addNode(chain, left, listpackAppend(listpackNew(), value));
    }
}

void chainPush(ListChain *chain, ListEnd end, ListpackValue value) {
    ChainNode *node = chain->ends[end];
    insertBetween(chain, end == LIST_TAIL ? node : NULL, end == LIST_HEAD ? node : NULL, value);
    chain->count++;
}

Listpack *packDrop(Listpack *pack, ListEnd end, size_t count) {
    return listpackDelete(pack, listpackSeek(pack, end == LIST_HEAD ? 0 : -(int64_t)count), count);
}

void chainDrop(ListChain *chain, ListEnd end, size_t count) {
    chain->count -= count;
    while (count > 0 && count >= chain->ends[end]->count) {
        count -= chain->ends[end]->count;
        removeNode(chain, chain->ends[end]);
    }
    if (count == 0) {
        return;
    }
    ChainNode *node = chain->ends[end];
    node->pack = packDrop(node->pack, end, count);
    node->count -= count;
}

/* Moves the entries from `pos` on into a new node, which is returned. */
static ChainNode *splitNode(ListChain *chain, ChainNode *node, ListpackPos pos) {
    addNode(chain, node, listpackAppendFrom(listpackNew(), node->pack, pos));
    ChainNode *right = node->toward[LIST_TAIL];
    node->pack = listpackDelete(node->pack, pos, right->count);
    node->count -= right->count;
    return right;
}

void chainInsert(ListChain *chain, ChainPlace place, ListpackValue value) {
    ChainNode *node = place.node;
    chain->count++;
    if (nodeHasRoom(node, value)) {
        insertInNode(node, place.pos, value);
    } else if (place.pos == LISTPACK_END) {
        insertBetween(chain, node, node->toward[LIST_TAIL], value);
    } else if (place.pos == listpackFirst(node->pack)) {
        insertBetween(chain, node->toward[LIST_HEAD], node, value);
    } else {
        ChainNode *right = splitNode(chain, node, place.pos);
        insertBetween(chain, node, right, value);
        absorbNext(chain, right);
        absorbNext(chain, node->toward[LIST_HEAD]);
    }
}

void chainReplace(ListChain *chain, ChainPlace place, ListpackValue value) {
    ChainNode *node = place.node;
    size_t old_bytes = listpackEntryBytes(listpackGet(node->pack, place.pos));
    size_t bytes = listpackBytes(node->pack) - old_bytes + listpackEntryBytes(value);
    if (node->count == 1 || chainNodeMayHold(bytes, node->count)) {
        node->pack = listpackReplace(node->pack, place.pos, value);
        return;
    }
    node->pack = listpackDelete(node->pack, place.pos, 1);
    node->count--;
    chain->count--;
    chainInsert(chain, (ChainPlace){node, listpackSettle(node->pack, place.pos)}, value);
}

static size_t removeFirstMatches(Listpack **pack, Slice text, size_t limit) {
    size_t removed = 0;
    ListpackPos pos = listpackFirst(*pack);
    for (; removed < limit && (pos = listpackFind(*pack, pos, text, 1)); removed++) {
        *pack = listpackDelete(*pack, pos, 1);
        pos = listpackSettle(*pack, pos);
    }
    return removed;
}

static size_t removeLastMatches(Listpack **pack, Slice text, size_t limit) {
    size_t removed = 0;
    ListpackPos pos = listpackLast(*pack);
    for (; removed < limit && (pos = listpackFindBackward(*pack, pos, text)); removed++) {
        *pack = listpackDelete(*pack, pos, 1);
        pos = listpackPrev(*pack, pos);
    }
    return removed;
}

size_t packRemoveMatches(Listpack **pack, ListEnd from, Slice text, size_t limit) {
    return from == LIST_HEAD ? removeFirstMatches(pack, text, limit) : removeLastMatches(pack, text, limit);
}

size_t chainRemoveMatches(ListChain *chain, ListEnd from, Slice text, size_t limit) {
    size_t total = 0;
    ChainNode *node = chain->ends[from];
    while (node && total < limit) {
        ChainNode *upcoming = node->toward[listOppositeEnd(from)];
        size_t removed = packRemoveMatches(&node->pack, from, text, limit - total);
        node->count -= removed;
        total += removed;
        /* Merge only with the side that has been searched, so that `upcoming` stays as it is. */
        if (node->count == 0) {
            removeNode(chain, node);
        } else if (removed > 0) {
            absorbNext(chain, from == LIST_HEAD ? node->toward[LIST_HEAD] : node);
        }
        node = upcoming;
    }
    chain->count -= total;
    return total;
}
