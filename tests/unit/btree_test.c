#include <math.h>

#include "btree/node.h"
#include "check.h"

enum {
    ITEM_COUNT = 12000
};

/* An item is its place in `items`, which also breaks ties. */
typedef struct {
    double score;
    bool present;
} Item;

static Item items[ITEM_COUNT];

static int compareItems(const void *left, const void *right) {
    CHECK(((const Item *)left)->present && ((const Item *)right)->present);
    return (left > right) - (left < right);
}

static void markAbsent(void *item, void *context) {
    (void)context;
    CHECK(((Item *)item)->present);
    ((Item *)item)->present = false;
}

static size_t checkNode(BtreeNode *node, unsigned level, size_t minimum) {
    CHECK(node->count >= minimum && node->count < NODE_CAPACITY);
    CHECK_EQUAL(node->is_branch, level > 0);
    for (size_t i = node->count; i < NODE_CAPACITY; i++) {
        CHECK(isnan(node->scores[i]));
    }
    if (level == 0) {
        return node->count;
    }
    size_t total = 0;
    for (size_t i = 0; i < node->count; i++) {
        BtreeNode *child = asBranch(node)->children[i];
        CHECK(node->items[i] == child->items[0] && node->scores[i] == child->scores[0]);
        CHECK_EQUAL(asBranch(node)->sizes[i], checkNode(child, level - 1, NODE_MINIMUM));
        total += asBranch(node)->sizes[i];
    }
    return total;
}

static bool isBefore(const void *item, const void *context) {
    const Item *left = item;
    const Item *right = context;
    return left->score < right->score || (left->score == right->score && left < right);
}

static void checkTree(const Btree *tree) {
    size_t present = 0;
    for (size_t i = 0; i < ITEM_COUNT; i++) {
        present += items[i].present;
    }
    CHECK_EQUAL(tree->length, present);
    CHECK_EQUAL(tree->root ? checkNode(tree->root, tree->height, tree->height ? 2 : 1) : 0, present);
    BtreeCursor cursor = {.tree = tree};
    const Item *previous = NULL;
    for (size_t rank = 0; rank < present; rank++) {
        BtreePair pair = btreeAt(&cursor, rank);
        const Item *item = pair.item;
        CHECK(item->present && item->score == pair.score);
        CHECK(previous == NULL || isBefore(previous, item));
        CHECK_EQUAL(btreeRank(tree, pair), rank);
        CHECK_EQUAL(btreeCountWhile(tree, isBefore, item), rank);
        if (previous != NULL && previous->score != item->score) {
            CHECK_EQUAL(btreeCountBelow(tree, item->score, false), rank);
            CHECK_EQUAL(btreeCountBelow(tree, previous->score, true), rank);
        }
        previous = item;
    }
}

static void changeAtRandom(Btree *tree, uint64_t score_count, bool growing) {
    Item *item = &items[checkRandomBelow(ITEM_COUNT)];
    double score = (double)checkRandomBelow(score_count);
    uint64_t choice = checkRandomBelow(1000);
    if (!growing && choice == 0 && tree->length > 0) {
        size_t rank = checkRandomBelow(tree->length);
        btreeRemoveRange(tree, rank, checkRandomBelow(tree->length - rank + 1) / 2, markAbsent, NULL);
    } else if (!item->present && growing) {
        *item = (Item){score, true};
        btreeInsert(tree, (BtreePair){score, item});
    } else if (item->present && choice < (growing ? 900U : 200U)) {
        score = choice % 2 ? score : item->score + 1;
        btreeRescore(tree, (BtreePair){item->score, item}, score);
        item->score = score;
    } else if (item->present) {
        btreeRemove(tree, (BtreePair){item->score, item});
        item->present = false;
    }
}

static void randomChangesKeepTheInvariants(void) {
    const uint64_t score_counts[] = {1, 40, 1000000};
    for (size_t i = 0; i < 3; i++) {
        Btree tree;
        btreeInit(&tree, compareItems);
        for (int step = 0; step < 120000; step++) {
            changeAtRandom(&tree, score_counts[i], step / 30000 % 2 == 0);
            if (step % 3000 == 0) {
                checkTree(&tree);
            }
        }
        btreeRemoveRange(&tree, 0, tree.length, markAbsent, NULL);
        checkTree(&tree);
        CHECK_EQUAL(tree.node_bytes, 0);
    }
}

static void leavesStayFullInAnyOrderOfInsertion(void) {
    for (int direction = -1; direction <= 1; direction++) {
        Btree tree;
        btreeInit(&tree, compareItems);
        for (int i = 0; i < ITEM_COUNT; i++) {
            items[i] = (Item){direction ? direction * i : (double)checkRandom(), true};
            btreeInsert(&tree, (BtreePair){items[i].score, &items[i]});
        }
        checkTree(&tree);
        CHECK_THAT(tree.node_bytes < (size_t)21 * ITEM_COUNT, "%zu bytes a pair",
                   tree.node_bytes / ITEM_COUNT);
        btreeClear(&tree, markAbsent, NULL);
        checkTree(&tree);
    }
}

int main(void) {
    RUN_TEST(randomChangesKeepTheInvariants);
    RUN_TEST(leavesStayFullInAnyOrderOfInsertion);
    return checkSummary();
}
