#include "types/list.h"

#include "alloc/alloc.h"

static inline bool isChain(const Object *list) {
    return objectEncoding(list) == ENCODING_QUICKLIST;
}

static inline void setPack(Object *list, Listpack *pack) {
    objectSetPayload(list, ENCODING_LISTPACK, pack);
}

static void useChain(Object *list) {
    if (isChain(list)) {
        return;
    }
    ListChain *chain = chainNew();
    chainAppendListpack(chain, objectPayload(list));
    objectSetPayload(list, ENCODING_QUICKLIST, chain);
}

static void convertBeforeGrowth(Object *list, size_t bytes, size_t count) {
    if (isChain(list)) {
        return;
    }
    const Listpack *pack = objectPayload(list);
    if (!chainNodeMayHold(listpackBytes(pack) + bytes, listpackCount(pack) + count)) {
        useChain(list);
    }
}

/* Waiting for half the limit keeps a list that hovers around it from converting at every change. */
static void convertAfterShrinking(Object *list) {
    ListChain *chain = objectPayload(list);
    if (chain->node_count == 1 &&
        chainNodeMayHold(2 * listpackBytes(chain->ends[LIST_HEAD]->pack), 2 * chain->count)) {
        setPack(list, chainUnwrap(chain));
    }
}

Object *listCreate(void) {
    return objectCreate(OBJECT_LIST, ENCODING_LISTPACK, listpackNew());
}

/* Cuts up a listpack that is over the limit, which keeps the cost of later changes bounded. */
static void pushEntries(ListChain *chain, Listpack *pack) {
    for (ListpackPos pos = listpackFirst(pack); pos;) {
        chainPush(chain, LIST_TAIL, listpackRead(pack, &pos));
    }
    listpackFree(pack);
}

void listAdoptListpack(Object *list, Listpack *pack) {
    size_t count = listpackCount(pack);
    bool fits = chainNodeMayHold(listpackBytes(pack), count);
    if (count == 0) {
        listpackFree(pack);
    } else if (fits && !isChain(list) && listLength(list) == 0) {
        listpackFree(objectPayload(list));
        setPack(list, pack);
    } else {
        useChain(list);
        if (fits || count == 1) {
            chainAppendListpack(objectPayload(list), pack);
        } else {
            pushEntries(objectPayload(list), pack);
        }
    }
}

size_t listLength(const Object *list) {
    if (!isChain(list)) {
        return listpackCount(objectPayload(list));
    }
    const ListChain *chain = objectPayload(list);
    return chain->count;
}

ListIterator listIterateFrom(const Object *list, size_t index, ListEnd toward) {
    if (index >= listLength(list)) {
        return (ListIterator){.pos = LISTPACK_END};
    }
    if (!isChain(list)) {
        const Listpack *pack = objectPayload(list);
        return (ListIterator){.pack = pack, .pos = listpackSeek(pack, (int64_t)index), .toward = toward};
    }
    ChainPlace place = chainSeek(objectPayload(list), index);
    return (ListIterator){.pack = place.node->pack, .node = place.node, .pos = place.pos, .toward = toward};
}

ListIterator listIterate(const Object *list) {
    return listIterateFrom(list, 0, LIST_TAIL);
}

static bool enterNextNode(ListIterator *iterator) {
    if (!iterator->node || !iterator->node->toward[iterator->toward]) {
        return false;
    }
    iterator->node = iterator->node->toward[iterator->toward];
    iterator->pack = iterator->node->pack;
    iterator->pos =
        iterator->toward == LIST_TAIL ? listpackFirst(iterator->pack) : listpackLast(iterator->pack);
    return true;
}

bool listNext(ListIterator *iterator, Slice *element) {
    if (!iterator->pos && !enterNextNode(iterator)) {
        return false;
    }
    if (iterator->toward == LIST_TAIL) {
        *element = listpackValueText(listpackRead(iterator->pack, &iterator->pos), &iterator->digits);
    } else {
        *element = listpackGetText(iterator->pack, iterator->pos, &iterator->digits);
        iterator->pos = listpackPrev(iterator->pack, iterator->pos);
    }
    return true;
}

size_t listPackCount(const Object *list) {
    const ListChain *chain = objectPayload(list);
    return isChain(list) ? chain->node_count : 1;
}

void listVisitPacks(const Object *list, void (*visit)(const Listpack *pack, void *context), void *context) {
    if (!isChain(list)) {
        visit(objectPayload(list), context);
        return;
    }
    const ListChain *chain = objectPayload(list);
    for (const ChainNode *node = chain->ends[LIST_HEAD]; node; node = node->toward[LIST_TAIL]) {
        visit(node->pack, context);
    }
}

void listPush(Object *list, ListEnd end, Slice element) {
    convertBeforeGrowth(list, element.length, 1);
    if (isChain(list)) {
        chainPush(objectPayload(list), end, listpackText(element));
        return;
    }
    Listpack *pack = objectPayload(list);
    ListpackPos pos = end == LIST_HEAD ? listpackFirst(pack) : LISTPACK_END;
    setPack(list, listpackInsert(pack, pos, listpackText(element)));
}

void listDrop(Object *list, ListEnd end, size_t count) {
    if (count == 0) {
        return;
    }
    if (isChain(list)) {
        chainDrop(objectPayload(list), end, count);
        convertAfterShrinking(list);
    } else {
        setPack(list, packDrop(objectPayload(list), end, count));
    }
}

void listSet(Object *list, size_t index, Slice element) {
    convertBeforeGrowth(list, element.length, 0);
    if (isChain(list)) {
        chainReplace(objectPayload(list), chainSeek(objectPayload(list), index), listpackText(element));
        convertAfterShrinking(list);
        return;
    }
    Listpack *pack = objectPayload(list);
    setPack(list, listpackReplace(pack, listpackSeek(pack, (int64_t)index), listpackText(element)));
}

/* Where an element goes to be on one side of the pivot. */
static bool findBeside(const Listpack *pack, Slice pivot, ListEnd side, ListpackPos *pos) {
    ListpackPos found = listpackFind(pack, listpackFirst(pack), pivot, 1);
    *pos = found && side == LIST_TAIL ? listpackNext(pack, found) : found;
    return found != LISTPACK_END;
}

bool listInsert(Object *list, Slice pivot, ListEnd side, Slice element) {
    convertBeforeGrowth(list, element.length, 1);
    ListpackPos pos;
    if (!isChain(list)) {
        if (!findBeside(objectPayload(list), pivot, side, &pos)) {
            return false;
        }
        setPack(list, listpackInsert(objectPayload(list), pos, listpackText(element)));
        return true;
    }
    ListChain *chain = objectPayload(list);
    for (ChainNode *node = chain->ends[LIST_HEAD]; node; node = node->toward[LIST_TAIL]) {
        if (findBeside(node->pack, pivot, side, &pos)) {
            chainInsert(chain, (ChainPlace){node, pos}, listpackText(element));
            return true;
        }
    }
    return false;
}

size_t listRemove(Object *list, ListEnd from, Slice element, size_t limit) {
    if (isChain(list)) {
        size_t removed = chainRemoveMatches(objectPayload(list), from, element, limit);
        if (removed > 0) {
            convertAfterShrinking(list);
        }
        return removed;
    }
    Listpack *pack = objectPayload(list);
    size_t removed = packRemoveMatches(&pack, from, element, limit);
    setPack(list, pack);
    return removed;
}

static void freePayload(Object *list) {
    if (isChain(list)) {
        chainFree(objectPayload(list));
    } else {
        listpackFree(objectPayload(list));
    }
}

static void *copyPayload(const Object *list) {
    if (isChain(list)) {
        return chainCopy(objectPayload(list));
    }
    return listpackCopy(objectPayload(list));
}

static size_t payloadMemory(const Object *list, size_t samples) {
    size_t bytes = memUsableSize(objectPayload(list));
    if (!isChain(list)) {
        return bytes;
    }
    const ListChain *chain = objectPayload(list);
    size_t sampled = 0;
    size_t sampled_bytes = 0;
    const ChainNode *node = chain->ends[LIST_HEAD];
    for (; node && (samples == 0 || sampled < samples); node = node->toward[LIST_TAIL]) {
        sampled_bytes += memUsableSize(node) + memUsableSize(node->pack);
        sampled++;
    }
    if (sampled > 0) {
        bytes += (size_t)((double)sampled_bytes / (double)sampled * (double)chain->node_count);
    }
    return bytes;
}

const TypeOperations list_operations = {freePayload, copyPayload, payloadMemory, listPackCount};
