/* What a stream remembers so that a producer can repeat an XADD safely: the entry that each request made.
 *
 * A record lapses `duration_s` after the time in its entry's ID, or when its producer has `max_size` newer
 * ones. Neither is logged, so both must give the same answers wherever and whenever they are applied: a
 * lapsed record is never found, and records leave only in the order in which they came. */
#pragma once

#include "base/link.h"
#include "types/name_tree.h"
#include "types/stream_id.h"

enum {
    IDEMPOTENCE_DIGEST_SIZE = 16
};

typedef struct {
    NameNode node; /* `node.name` is the producer's name. */
    NameTree requests;
    LinkList records; /* Oldest first, and never empty. */
} Producer;

typedef struct {
    NameNode node; /* `node.name` is the producer's name for the request. */
    StreamId entry_id;
    Producer *producer;
    Link in_producer;
    Link in_stream;
} RequestRecord;

typedef struct Idempotence {
    size_t duration_s;
    size_t max_size;
    uint64_t added;      /* Statistics, which only snapshots keep exactly. */
    uint64_t duplicates; /* Likewise. */
    NameTree producers;
    LinkList records; /* Of all producers, oldest first. */
} Idempotence;

/* Empty, with the limits that the directives give now. */
Idempotence idempotenceDefaults(void);
Idempotence *idempotenceCreate(void);
/* Both take NULL. */
void idempotenceFree(Idempotence *memory);
Idempotence *idempotenceCopy(const Idempotence *memory);
size_t idempotenceBytes(const Idempotence *memory);

/* Whether it has the directives' limits and was never given a record. */
bool idempotenceIsUnused(const Idempotence *memory);

/* A change of either limit forgets every record. */
void idempotenceSetLimits(Idempotence *memory, size_t duration_s, size_t max_size);

/* NULL if there is no record, or it has lapsed. */
const RequestRecord *idempotenceFind(const Idempotence *memory, Slice producer, Slice request, int64_t now);
/* Replaces any record of the same request. */
void idempotenceRecord(Idempotence *memory, Slice producer, Slice request, StreamId entry_id);
bool idempotenceHasLapsed(const Idempotence *memory, const RequestRecord *record, int64_t now);
/* Frees up to `most` lapsed records. */
void idempotenceTidy(Idempotence *memory, int64_t now, size_t most);

/* Walks in order of name, and of age. NULL gives the first, and the last gives NULL. */
const Producer *producerNext(const Idempotence *memory, const Producer *producer);
const RequestRecord *requestRecordNext(const Producer *producer, const RequestRecord *record);

/* Names a request by its fields and values, whatever the order of the pairs. Stored records hold the
 * result, so it must never change. */
void idempotenceDigest(const Slice *pairs, size_t pair_count, char digest[IDEMPOTENCE_DIGEST_SIZE]);
