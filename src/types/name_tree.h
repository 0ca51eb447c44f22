/* A set of named things in bytewise order of their names: an AVL tree whose links live in the things.
 * A zeroed NameTree is empty. */
#pragma once

#include <stddef.h>

#include "base/slice.h"

typedef struct NameNode {
    struct NameNode *children[2];
    Slice name;
    int height;
} NameNode;

typedef struct {
    NameNode *root;
    size_t count;
} NameTree;

/* The node's name is set, and not yet in the tree. */
void nameTreeInsert(NameTree *tree, NameNode *node);
/* Inserts a new zeroed thing of `size` bytes that begins with its NameNode, with a copy of the name in the
 * same allocation, which memFree releases. Returns NULL if the name is taken. */
void *nameTreeAdd(NameTree *tree, Slice name, size_t size);
void nameTreeRemove(NameTree *tree, NameNode *node);
NameNode *nameTreeFind(const NameTree *tree, Slice name);

/* The last node whose name is at most `name`, or NULL. */
NameNode *nameTreeFloor(const NameTree *tree, Slice name);

/* The node after `node`, or the first if that is NULL. NULL at the end. */
NameNode *nameTreeNext(const NameTree *tree, const NameNode *node);

void nameTreeClear(NameTree *tree, void (*release)(NameNode *node));
