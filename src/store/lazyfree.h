/* Freeing large values and whole tables on a background thread. */
#pragma once

#include "btree/btree.h"
#include "hashtable/hashtable.h"
#include "types/object.h"

/* Frees on the spot where that is cheaper than handing over. */
void lazyfreeObject(Object *object);

/* Takes over the objects of a key table, and leaves it empty. */
void lazyfreeTable(Hashtable *keys);
/* Likewise for the nodes of a tree, without its items. */
void lazyfreeTree(Btree *tree);

size_t lazyfreePendingObjects(void);
size_t lazyfreePendingBytes(void); /* estimated */
size_t lazyfreeFreedObjects(void);
void lazyfreeResetStats(void);
