#include "types/stream_index.h"

#include <string.h>

#include "alloc/alloc.h"

enum {
    PAGE_SLOTS = 41, /* A page just under 1 KB. */
    FIRST_PAGE_SLOTS = 1,
    MERGE_SLOTS = PAGE_SLOTS * 2 / 3, /* Neighbours that fit in this many slots become one page. */
};

/* In a leaf, an entry. In a branch, a child and a lower bound of its IDs, which is not kept up for the
 * first child. */
typedef struct {
    StreamId id;
    void *value;
} Slot;

/* No page is empty, and only a root that is a leaf has fewer than PAGE_SLOTS of capacity. */
struct IdPage {
    IdPage *previous; /* Neighbours on the same level. */
    IdPage *next;
    uint16_t count;
    uint16_t capacity;
    bool is_leaf;
    Slot slots[];
};

static size_t pageSize(size_t capacity) {
    return sizeof(IdPage) + (capacity * sizeof(Slot));
}

static IdPage *createPage(IdIndex *index, size_t capacity, bool is_leaf) {
    IdPage *page = memAlloc(pageSize(capacity));
    *page = (IdPage){.capacity = (uint16_t)capacity, .is_leaf = is_leaf};
    index->page_count++;
    return page;
}

static void freePage(IdIndex *index, IdPage *page) {
    if (page->previous != NULL) {
        page->previous->next = page->next;
    }
    if (page->next != NULL) {
        page->next->previous = page->previous;
    }
    memFree(page);
    index->page_count--;
}

/* How many slots have an ID of at most `id`. A branch's first slot always counts. */
static size_t countUpTo(const IdPage *page, StreamId id) {
    size_t low = page->is_leaf ? 0 : 1;
    size_t high = page->count;
    if (high > low && !streamIdLess(id, page->slots[high - 1].id)) {
        return high;
    }
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (streamIdLess(id, page->slots[middle].id)) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return low;
}

static IdPage *leafFor(const IdIndex *index, StreamId id) {
    IdPage *page = index->root;
    while (page != NULL && !page->is_leaf) {
        page = page->slots[countUpTo(page, id) - 1].value;
    }
    return page;
}

static Slot *findSlot(const IdIndex *index, StreamId id) {
    IdPage *leaf = leafFor(index, id);
    size_t count = leaf == NULL ? 0 : countUpTo(leaf, id);
    if (count == 0 || !streamIdEqual(leaf->slots[count - 1].id, id)) {
        return NULL;
    }
    return &leaf->slots[count - 1];
}

void *idIndexFind(const IdIndex *index, StreamId id) {
    const Slot *slot = findSlot(index, id);
    return slot == NULL ? NULL : slot->value;
}

void idIndexReplace(IdIndex *index, StreamId id, void *value) {
    Slot *slot = findSlot(index, id);
    if (slot != NULL) {
        slot->value = value;
    }
}

static void insertSlot(IdPage *page, size_t position, Slot slot) {
    memmove(&page->slots[position + 1], &page->slots[position], (page->count - position) * sizeof(Slot));
    page->slots[position] = slot;
    page->count++;
}

static void removeSlot(IdPage *page, size_t position) {
    page->count--;
    memmove(&page->slots[position], &page->slots[position + 1], (page->count - position) * sizeof(Slot));
}

/* Returns the page's new right neighbour if it had to split. */
static IdPage *insertOrSplit(IdIndex *index, IdPage *page, size_t position, Slot slot) {
    if (page->count < page->capacity) {
        insertSlot(page, position, slot);
        return NULL;
    }
    bool appending = page->next == NULL && position == PAGE_SLOTS;
    size_t kept = appending ? PAGE_SLOTS : PAGE_SLOTS / 2;
    IdPage *right = createPage(index, PAGE_SLOTS, page->is_leaf);
    right->count = (uint16_t)(PAGE_SLOTS - kept);
    memcpy(right->slots, &page->slots[kept], right->count * sizeof(Slot));
    page->count = (uint16_t)kept;

    right->previous = page;
    right->next = page->next;
    if (page->next != NULL) {
        page->next->previous = right;
    }
    page->next = right;

    if (position < kept) {
        insertSlot(page, position, slot);
    } else {
        insertSlot(right, position - kept, slot);
    }
    return right;
}

/* Returns the page's new right neighbour if it had to split. */
static IdPage *insertBelow(IdIndex *index, IdPage *page, Slot slot) {
    size_t position = countUpTo(page, slot.id);
    if (page->is_leaf) {
        if (position > 0 && streamIdEqual(page->slots[position - 1].id, slot.id)) {
            return NULL;
        }
        index->count++;
        return insertOrSplit(index, page, position, slot);
    }
    IdPage *child = insertBelow(index, page->slots[position - 1].value, slot);
    if (child == NULL) {
        return NULL;
    }
    return insertOrSplit(index, page, position, (Slot){child->slots[0].id, child});
}

static void makeRoomInRoot(IdIndex *index) {
    if (index->root == NULL) {
        index->root = createPage(index, FIRST_PAGE_SLOTS, true);
    } else if (index->root->count == index->root->capacity && index->root->capacity < PAGE_SLOTS) {
        size_t doubled = (size_t)index->root->capacity * 2;
        size_t capacity = doubled < PAGE_SLOTS ? doubled : PAGE_SLOTS;
        index->root = memRealloc(index->root, pageSize(capacity));
        index->root->capacity = (uint16_t)capacity;
    }
}

bool idIndexInsert(IdIndex *index, StreamId id, void *value) {
    size_t count_before = index->count;
    makeRoomInRoot(index);
    IdPage *right = insertBelow(index, index->root, (Slot){id, value});
    if (right != NULL) {
        IdPage *root = createPage(index, PAGE_SLOTS, false);
        insertSlot(root, 0, (Slot){STREAM_ID_MIN, index->root});
        insertSlot(root, 1, (Slot){right->slots[0].id, right});
        index->root = root;
    }
    return index->count > count_before;
}

/* Joins the children at `position` and `position + 1` if they are sparse. */
static bool mergeChildren(IdIndex *index, IdPage *parent, size_t position) {
    IdPage *left = parent->slots[position].value;
    IdPage *right = parent->slots[position + 1].value;
    if (left->count + right->count > MERGE_SLOTS) {
        return false;
    }
    if (!right->is_leaf) {
        right->slots[0].id = parent->slots[position + 1].id;
    }
    memcpy(&left->slots[left->count], right->slots, right->count * sizeof(Slot));
    left->count = (uint16_t)(left->count + right->count);
    freePage(index, right);
    removeSlot(parent, position + 1);
    return true;
}

static void tidyChild(IdIndex *index, IdPage *parent, size_t position) {
    IdPage *child = parent->slots[position].value;
    if (child->count == 0) {
        freePage(index, child);
        removeSlot(parent, position);
        return;
    }
    if (child->count >= MERGE_SLOTS) {
        return;
    }
    bool merged = position > 0 && mergeChildren(index, parent, position - 1);
    if (!merged && position + 1 < parent->count) {
        mergeChildren(index, parent, position);
    }
}

static void *removeBelow(IdIndex *index, IdPage *page, StreamId id) {
    size_t count = countUpTo(page, id);
    if (count == 0) {
        return NULL;
    }
    Slot slot = page->slots[count - 1];
    if (page->is_leaf) {
        if (!streamIdEqual(slot.id, id)) {
            return NULL;
        }
        removeSlot(page, count - 1);
        index->count--;
        return slot.value;
    }
    void *value = removeBelow(index, slot.value, id);
    if (value != NULL) {
        tidyChild(index, page, count - 1);
    }
    return value;
}

void *idIndexRemove(IdIndex *index, StreamId id) {
    IdPage *root = index->root;
    if (root == NULL) {
        return NULL;
    }
    void *value = removeBelow(index, root, id);
    while (!root->is_leaf && root->count == 1) {
        IdPage *child = root->slots[0].value;
        freePage(index, root);
        root = child;
    }
    if (root->count == 0) {
        freePage(index, root);
        root = NULL;
    }
    index->root = root;
    return value;
}

static void freeSubtree(IdPage *page, void (*release)(void *value)) {
    for (size_t i = 0; i < page->count; i++) {
        if (!page->is_leaf) {
            freeSubtree(page->slots[i].value, release);
        } else if (release != NULL) {
            release(page->slots[i].value);
        }
    }
    memFree(page);
}

void idIndexClear(IdIndex *index, void (*release)(void *value)) {
    if (index->root != NULL) {
        freeSubtree(index->root, release);
    }
    *index = (IdIndex){0};
}

/* The slot at `position`, which may be one past the leaf's last. */
static IdCursor cursorAt(const IdPage *leaf, size_t position) {
    if (leaf != NULL && position == leaf->count) {
        leaf = leaf->next;
        position = 0;
    }
    if (leaf == NULL) {
        return (IdCursor){0};
    }
    return (IdCursor){leaf->slots[position].id, leaf->slots[position].value, leaf, position};
}

static IdCursor cursorBefore(const IdPage *leaf, size_t position) {
    if (position > 0) {
        return cursorAt(leaf, position - 1);
    }
    const IdPage *previous = leaf->previous;
    return previous == NULL ? (IdCursor){0} : cursorAt(previous, previous->count - 1U);
}

IdCursor idIndexCeiling(const IdIndex *index, StreamId id) {
    const IdPage *leaf = leafFor(index, id);
    if (leaf == NULL) {
        return (IdCursor){0};
    }
    size_t count = countUpTo(leaf, id);
    bool present = count > 0 && streamIdEqual(leaf->slots[count - 1].id, id);
    return cursorAt(leaf, present ? count - 1 : count);
}

IdCursor idIndexFloor(const IdIndex *index, StreamId id) {
    const IdPage *leaf = leafFor(index, id);
    return leaf == NULL ? (IdCursor){0} : cursorBefore(leaf, countUpTo(leaf, id));
}

IdCursor idIndexFirst(const IdIndex *index) {
    const IdPage *page = index->root;
    while (page != NULL && !page->is_leaf) {
        page = page->slots[0].value;
    }
    return cursorAt(page, 0);
}

IdCursor idIndexLast(const IdIndex *index) {
    return idIndexFloor(index, STREAM_ID_MAX);
}

void idCursorNext(IdCursor *cursor) {
    *cursor = cursorAt(cursor->page, cursor->position + 1);
}

void idCursorPrevious(IdCursor *cursor) {
    *cursor = cursorBefore(cursor->page, cursor->position);
}

size_t idIndexMemory(const IdIndex *index) {
    return index->root == NULL ? 0 : index->page_count * pageSize(index->root->capacity);
}
