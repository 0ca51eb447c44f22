/* The encoding of large lists: a doubly linked chain of listpacks.
 *
 * No node is empty. A node stays within list-max-listpack-size unless it holds a single element. */
#pragma once

#include "listpack/listpack.h"

typedef enum {
    LIST_HEAD,
    LIST_TAIL
} ListEnd;

static inline ListEnd listOppositeEnd(ListEnd end) {
    return end == LIST_HEAD ? LIST_TAIL : LIST_HEAD;
}

typedef struct ChainNode {
    struct ChainNode *toward[2]; /* the neighbours, by ListEnd */
    Listpack *pack;
    size_t count; /* repeated here so that seeking does not touch the listpacks */
} ChainNode;

typedef struct {
    ChainNode *ends[2];
    size_t count;
    size_t node_count;
} ListChain;

typedef struct {
    ChainNode *node;
    ListpackPos pos;
} ChainPlace;

/* Whether a listpack of this size is within list-max-listpack-size. */
bool chainNodeMayHold(size_t bytes, size_t count);

ListChain *chainNew(void);
ListChain *chainCopy(const ListChain *chain);
void chainFree(ListChain *chain);
/* Takes ownership of the listpack and puts its entries after the last. */
void chainAppendListpack(ListChain *chain, Listpack *pack);
/* Frees a chain of one node, and returns that node's listpack. */
Listpack *chainUnwrap(ListChain *chain);

/* The index must be below the count. */
ChainPlace chainSeek(const ListChain *chain, size_t index);

void chainPush(ListChain *chain, ListEnd end, ListpackValue value);
/* The count must not exceed the chain's. */
void chainDrop(ListChain *chain, ListEnd end, size_t count);
/* Inserts before the place; LISTPACK_END is after the node's last entry. */
void chainInsert(ListChain *chain, ChainPlace place, ListpackValue value);
void chainReplace(ListChain *chain, ChainPlace place, ListpackValue value);
/* Removes the `limit` matches nearest to an end, and returns how many there were. */
size_t chainRemoveMatches(ListChain *chain, ListEnd from, Slice text, size_t limit);

/* chainDrop and chainRemoveMatches for a lone listpack. */
Listpack *packDrop(Listpack *pack, ListEnd end, size_t count);
size_t packRemoveMatches(Listpack **pack, ListEnd from, Slice text, size_t limit);
