#include "types/name_tree.h"

#include "alloc/alloc.h"

enum {
    LEFT,
    RIGHT
};

static int heightOf(const NameNode *node) {
    return node == NULL ? 0 : node->height;
}

static void updateHeight(NameNode *node) {
    int left = heightOf(node->children[LEFT]);
    int right = heightOf(node->children[RIGHT]);
    node->height = 1 + (left > right ? left : right);
}

/* Lifts the child on `side` into the node's place, and returns it. */
static NameNode *lift(NameNode *node, int side) {
    NameNode *child = node->children[side];
    node->children[side] = child->children[!side];
    child->children[!side] = node;
    updateHeight(node);
    updateHeight(child);
    return child;
}

static NameNode *rebalance(NameNode *node) {
    updateHeight(node);
    int tall = heightOf(node->children[RIGHT]) > heightOf(node->children[LEFT]) ? RIGHT : LEFT;
    NameNode *child = node->children[tall];
    if (child == NULL || child->height <= heightOf(node->children[!tall]) + 1) {
        return node;
    }
    const NameNode *inner = child->children[!tall];
    if (inner != NULL && inner->height > heightOf(child->children[tall])) {
        node->children[tall] = lift(child, !tall);
    }
    return lift(node, tall);
}

static int sideFor(const NameNode *node, Slice name) {
    return sliceCompare(name, node->name) < 0 ? LEFT : RIGHT;
}

static NameNode *insertBelow(NameNode *root, NameNode *node) {
    if (root == NULL) {
        return node;
    }
    int side = sideFor(root, node->name);
    root->children[side] = insertBelow(root->children[side], node);
    return rebalance(root);
}

void nameTreeInsert(NameTree *tree, NameNode *node) {
    *node = (NameNode){.name = node->name, .height = 1};
    tree->root = insertBelow(tree->root, node);
    tree->count++;
}

void *nameTreeAdd(NameTree *tree, Slice name, size_t size) {
    if (nameTreeFind(tree, name) != NULL) {
        return NULL;
    }
    void *memory = memAllocZeroed(size + name.length);
    char *text = (char *)memory + size;
    if (name.length > 0) {
        memcpy(text, name.data, name.length);
    }
    NameNode *node = memory;
    node->name = (Slice){text, name.length};
    nameTreeInsert(tree, node);
    return memory;
}

static NameNode *detachFirst(NameNode *root, NameNode **first) {
    if (root->children[LEFT] == NULL) {
        *first = root;
        return root->children[RIGHT];
    }
    root->children[LEFT] = detachFirst(root->children[LEFT], first);
    return rebalance(root);
}

static NameNode *removeBelow(NameNode *root, const NameNode *node) {
    if (root != node) {
        int side = sideFor(root, node->name);
        root->children[side] = removeBelow(root->children[side], node);
        return rebalance(root);
    }
    if (node->children[RIGHT] == NULL) {
        return node->children[LEFT];
    }
    NameNode *successor = NULL;
    NameNode *rest = detachFirst(node->children[RIGHT], &successor);
    successor->children[LEFT] = node->children[LEFT];
    successor->children[RIGHT] = rest;
    return rebalance(successor);
}

void nameTreeRemove(NameTree *tree, NameNode *node) {
    tree->root = removeBelow(tree->root, node);
    tree->count--;
}

NameNode *nameTreeFind(const NameTree *tree, Slice name) {
    NameNode *node = tree->root;
    while (node != NULL) {
        int order = sliceCompare(name, node->name);
        if (order == 0) {
            break;
        }
        node = node->children[order < 0 ? LEFT : RIGHT];
    }
    return node;
}

NameNode *nameTreeFloor(const NameTree *tree, Slice name) {
    NameNode *floor = NULL;
    NameNode *at = tree->root;
    while (at != NULL) {
        int side = sideFor(at, name);
        if (side == RIGHT) {
            floor = at;
        }
        at = at->children[side];
    }
    return floor;
}

NameNode *nameTreeNext(const NameTree *tree, const NameNode *node) {
    NameNode *next = NULL;
    NameNode *at = tree->root;
    while (at != NULL) {
        int side = node == NULL ? LEFT : sideFor(at, node->name);
        if (side == LEFT) {
            next = at;
        }
        at = at->children[side];
    }
    return next;
}

static void releaseSubtree(NameNode *node, void (*release)(NameNode *node)) {
    if (node != NULL) {
        releaseSubtree(node->children[LEFT], release);
        releaseSubtree(node->children[RIGHT], release);
        release(node);
    }
}

void nameTreeClear(NameTree *tree, void (*release)(NameNode *node)) {
    releaseSubtree(tree->root, release);
    *tree = (NameTree){0};
}
