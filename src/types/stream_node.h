/* One node of a stream: a listpack of consecutive entries, laid out as snapshots store it.
 *
 *   head:   live count | deleted count | N | N shared fields | 0
 *   entry:  flags | ms offset | seq offset | body | number of items before this one in the entry
 *   body:   N values, if the flags say that its fields are the shared ones; else M | M fields and values
 *
 * The offsets are from the node's base ID and wrap around. Deleting an entry only sets a flag. Live entries
 * ascend, but a deleted one may exceed later ones, since XSETID can move a stream's last ID back. */
#pragma once

#include "listpack/listpack.h"
#include "types/stream_id.h"

/* The decoded head of a node. */
typedef struct {
    const Listpack *pack;
    StreamId base_id;
    uint64_t live_count;
    uint64_t deleted_count;
    size_t shared_count;
    ListpackPos shared_fields;
} StreamNode;

typedef struct {
    StreamId id;
    size_t pair_count;
    bool deleted;
    bool shares_fields;
    ListpackPos start;
    ListpackPos pairs;
    ListpackPos next; /* The start of the entry after, or LISTPACK_END. */
} NodeEntry;

StreamNode streamNodeOpen(const Listpack *pack, StreamId base_id);

/* These visit deleted entries too. A node has at least one entry. The steps return false at the end. */
NodeEntry streamNodeFirst(const StreamNode *node);
NodeEntry streamNodeLast(const StreamNode *node);
bool streamNodeNext(const StreamNode *node, NodeEntry *entry);
bool streamNodePrevious(const StreamNode *node, NodeEntry *entry);

/* The changes return the listpack, which may have moved, and outdate every StreamNode and NodeEntry. */
Listpack *streamNodeCreate(StreamId id, const Slice *pairs, size_t pair_count);
Listpack *streamNodeAppend(Listpack *pack, StreamId base_id, StreamId id, const Slice *pairs,
                           size_t pair_count);
/* Deletes `count` live entries, the first of which is `entry`. */
Listpack *streamNodeDelete(Listpack *pack, StreamId base_id, NodeEntry entry, uint64_t count);

/* Checks the layout of a well-formed listpack. Returns NULL, or what is wrong. */
const char *streamNodeValidate(const Listpack *pack, StreamId base_id);
