/* A stream: entries of fields and values in order of ID, packed into nodes (see stream_node.h).
 *
 * To save one, write `nodes.count`, then each node's ID and streamNodeBytes, then the counters and the
 * groups (stream_group.h). To load one: streamCreate, streamAdoptNode for each node, compare `length` with
 * the stored one, set `last_id`, `max_deleted_id` and `entries_added`, add the groups, then streamVerify. */
#pragma once

#include "base/slice.h"
#include "types/name_tree.h"
#include "types/stream_idempotence.h"
#include "types/stream_index.h"

typedef struct Stream {
    IdIndex nodes;           /* From the ID that a node's entries are relative to, to the node. */
    uint64_t length;         /* Entries, not counting deleted ones. */
    StreamId first_id;       /* Of the first entry; 0-0 when there is none. */
    StreamId last_id;        /* New IDs must be greater. */
    StreamId max_deleted_id; /* The greatest that streamDelete removed. Trimming does not count. */
    uint64_t entries_added;  /* Over the stream's whole life. */
    NameTree groups;
    Idempotence *idempotence; /* NULL until it is first used. */
} Stream;

/* When a node is full. Zero means no limit. */
typedef struct {
    size_t max_bytes;
    size_t max_entries;
} StreamNodeLimits;

typedef struct {
    bool by_id; /* Remove the entries before `min_id`, rather than those beyond `max_length`. */
    StreamId min_id;
    uint64_t max_length;
    bool whole_nodes_only;
    uint64_t limit; /* Stop at a node that would take the number removed past this. Zero means never. */
} StreamTrim;

/* A stream is the payload of an OBJECT_STREAM with ENCODING_STREAM. */
Stream *streamCreate(void);
/* False until the first streamCreate, so that a search for streams can be skipped. */
bool streamsHaveExisted(void);
void streamFree(Stream *stream);
Stream *streamCopy(const Stream *stream);

/* `pairs` holds `pair_count` fields, each followed by its value. An entry must fit in a node: about 1 GB. */
bool streamEntryFits(const Slice *pairs, size_t pair_count);
/* `id` is greater than `last_id`. */
void streamAppend(Stream *stream, StreamId id, const Slice *pairs, size_t pair_count,
                  StreamNodeLimits limits);
bool streamContains(const Stream *stream, StreamId id);
/* Returns whether there was such an entry. */
bool streamDelete(Stream *stream, StreamId id);
/* Returns the number of entries removed. */
uint64_t streamTrim(Stream *stream, const StreamTrim *trim);
/* The ID of the last entry, which `last_id` may exceed; 0-0 when there is none. */
StreamId streamTopId(const Stream *stream);

/* The listpack of the node at a cursor over `nodes`, as snapshots store it. */
Slice streamNodeBytes(const IdCursor *node);

/* Checks untrusted bytes in depth and appends a copy as the stream's last node, keeping `length` and
 * `first_id` up to date. Returns NULL, or what is wrong with them. */
const char *streamAdoptNode(Stream *stream, StreamId base_id, Slice listpack);

/* The last step of loading. Returns NULL, or which of the counters and groups contradicts the rest. */
const char *streamVerify(const Stream *stream);
