/* List values. The payload is one Listpack (ENCODING_LISTPACK) while that is within
 * list-max-listpack-size, else a ListChain (ENCODING_QUICKLIST), until it shrinks to half the limit.
 *
 * Text read from a list is valid until the list changes. Text given to a list must not point into it. */
#pragma once

#include "types/list_chain.h"
#include "types/object.h"

/* Callers refuse longer elements, since a listpack's size must fit 32 bits. */
enum {
    LIST_MAX_ELEMENT_BYTES = INT32_MAX - 1024
};

Object *listCreate(void);
/* Takes ownership of a valid listpack, which may be empty, and puts its entries at the tail. */
void listAdoptListpack(Object *list, Listpack *pack);

size_t listLength(const Object *list);

typedef struct {
    const Listpack *pack;
    const ChainNode *node;
    ListpackPos pos;
    ListEnd toward;
    ListpackDigits digits;
} ListIterator;

/* From the element at `index`, counted from the head, toward an end. Past the length it yields nothing. */
ListIterator listIterateFrom(const Object *list, size_t index, ListEnd toward);
/* From head to tail. */
ListIterator listIterate(const Object *list);
/* The element is valid until the next step. */
bool listNext(ListIterator *iterator, Slice *element);

/* The listpacks that make up the list, from head to tail: none is empty unless the list is. */
size_t listPackCount(const Object *list);
void listVisitPacks(const Object *list, void (*visit)(const Listpack *pack, void *context), void *context);

void listPush(Object *list, ListEnd end, Slice element);
/* The count must not exceed the length. */
void listDrop(Object *list, ListEnd end, size_t count);
/* The index must be below the length. */
void listSet(Object *list, size_t index, Slice element);
/* Inserts on one side of the first element equal to `pivot`, and returns whether there is one. */
bool listInsert(Object *list, Slice pivot, ListEnd side, Slice element);
/* Removes the `limit` matches nearest to an end, and returns how many there were. */
size_t listRemove(Object *list, ListEnd from, Slice element, size_t limit);
