/* A set of named things in bytewise order of their names: an AVL tree whose links live in the things.
 * It holds a stream's groups and a group's consumers. A zeroed NameTree is empty. */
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
void nameTreeRemove(NameTree *tree, NameNode *node);
NameNode *nameTreeFind(const NameTree *tree, Slice name);

/* The node after `node`, or the first if that is NULL. NULL at the end. */
NameNode *nameTreeNext(const NameTree *tree, const NameNode *node);

void nameTreeClear(NameTree *tree, void (*release)(NameNode *node));
