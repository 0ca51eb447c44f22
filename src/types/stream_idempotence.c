#include "types/stream_idempotence.h"

#include "alloc/alloc.h"
#include "base/buffer.h"
#include "config/settings/encoding.h"
#include "sha/sha.h"

Idempotence idempotenceDefaults(void) {
    return (Idempotence){.duration_s = encoding_settings.stream_idmp_duration,
                         .max_size = encoding_settings.stream_idmp_maxsize};
}

Idempotence *idempotenceCreate(void) {
    Idempotence *memory = memAlloc(sizeof *memory);
    *memory = idempotenceDefaults();
    return memory;
}

static void freeRecord(NameNode *node) {
    memFree(node);
}

static void freeProducer(NameNode *node) {
    nameTreeClear(&((Producer *)node)->requests, freeRecord);
    memFree(node);
}

void idempotenceFree(Idempotence *memory) {
    if (memory != NULL) {
        nameTreeClear(&memory->producers, freeProducer);
        memFree(memory);
    }
}

Idempotence *idempotenceCopy(const Idempotence *memory) {
    if (memory == NULL) {
        return NULL;
    }
    Idempotence *copy = idempotenceCreate();
    idempotenceSetLimits(copy, memory->duration_s, memory->max_size);
    for (Link *link = memory->records.first; link != NULL; link = link->next) {
        const RequestRecord *record = LINK_OWNER(link, RequestRecord, in_stream);
        idempotenceRecord(copy, record->producer->node.name, record->node.name, record->entry_id);
    }
    copy->added = memory->added;
    copy->duplicates = memory->duplicates;
    return copy;
}

/* The oldest record stands for all. */
size_t idempotenceBytes(const Idempotence *memory) {
    if (memory->records.first == NULL) {
        return sizeof *memory;
    }
    const RequestRecord *sample = LINK_OWNER(memory->records.first, RequestRecord, in_stream);
    return sizeof *memory + (memory->records.count * memUsableSize(sample)) +
           (memory->producers.count * memUsableSize(sample->producer));
}

static bool hasLimits(const Idempotence *memory, size_t duration_s, size_t max_size) {
    return memory->duration_s == duration_s && memory->max_size == max_size;
}

bool idempotenceIsUnused(const Idempotence *memory) {
    Idempotence defaults = idempotenceDefaults();
    return hasLimits(memory, defaults.duration_s, defaults.max_size) && memory->added == 0 &&
           memory->records.count == 0;
}

void idempotenceSetLimits(Idempotence *memory, size_t duration_s, size_t max_size) {
    if (!hasLimits(memory, duration_s, max_size)) {
        nameTreeClear(&memory->producers, freeProducer);
        memory->records = (LinkList){0};
        memory->duration_s = duration_s;
        memory->max_size = max_size;
    }
}

bool idempotenceHasLapsed(const Idempotence *memory, const RequestRecord *record, int64_t now) {
    int64_t oldest_kept = now - ((int64_t)memory->duration_s * 1000);
    return oldest_kept > 0 && record->entry_id.ms < (uint64_t)oldest_kept;
}

static RequestRecord *findRecord(const Idempotence *memory, Slice producer_name, Slice request) {
    const Producer *producer = (const Producer *)nameTreeFind(&memory->producers, producer_name);
    return producer != NULL ? (RequestRecord *)nameTreeFind(&producer->requests, request) : NULL;
}

const RequestRecord *idempotenceFind(const Idempotence *memory, Slice producer, Slice request, int64_t now) {
    const RequestRecord *record = findRecord(memory, producer, request);
    return record != NULL && !idempotenceHasLapsed(memory, record, now) ? record : NULL;
}

static void forget(Idempotence *memory, RequestRecord *record) {
    Producer *producer = record->producer;
    linkRemove(&memory->records, &record->in_stream);
    linkRemove(&producer->records, &record->in_producer);
    nameTreeRemove(&producer->requests, &record->node);
    memFree(record);
    if (producer->records.count == 0) {
        nameTreeRemove(&memory->producers, &producer->node);
        memFree(producer);
    }
}

void idempotenceRecord(Idempotence *memory, Slice producer_name, Slice request, StreamId entry_id) {
    RequestRecord *record = findRecord(memory, producer_name, request);
    if (record != NULL) {
        forget(memory, record);
    }
    Producer *producer = (Producer *)nameTreeFind(&memory->producers, producer_name);
    if (producer == NULL) {
        producer = nameTreeAdd(&memory->producers, producer_name, sizeof *producer);
    }
    record = nameTreeAdd(&producer->requests, request, sizeof *record);
    record->entry_id = entry_id;
    record->producer = producer;
    linkAppend(&producer->records, &record->in_producer);
    linkAppend(&memory->records, &record->in_stream);
    memory->added++;
    if (producer->records.count > memory->max_size) {
        forget(memory, LINK_OWNER(producer->records.first, RequestRecord, in_producer));
    }
}

void idempotenceTidy(Idempotence *memory, int64_t now, size_t most) {
    for (Link *link = memory->records.first; link != NULL && most > 0; most--) {
        RequestRecord *oldest = LINK_OWNER(link, RequestRecord, in_stream);
        if (!idempotenceHasLapsed(memory, oldest, now)) {
            return;
        }
        link = link->next;
        forget(memory, oldest);
    }
}

const Producer *producerNext(const Idempotence *memory, const Producer *producer) {
    return (const Producer *)nameTreeNext(&memory->producers, (const NameNode *)producer);
}

const RequestRecord *requestRecordNext(const Producer *producer, const RequestRecord *record) {
    Link *link = record != NULL ? record->in_producer.next : producer->records.first;
    return link != NULL ? LINK_OWNER(link, RequestRecord, in_producer) : NULL;
}

/* Adds up the pairs' hashes. With XOR, two equal pairs would cancel. */
void idempotenceDigest(const Slice *pairs, size_t pair_count, char digest[IDEMPOTENCE_DIGEST_SIZE]) {
    uint64_t sum[2] = {0};
    Buffer text = {0};
    for (size_t i = 0; i < 2 * pair_count; i += 2) {
        uint64_t field_length = pairs[i].length;
        text.length = 0;
        bufferAppend(&text, &field_length, sizeof field_length);
        bufferAppendSlice(&text, pairs[i]);
        bufferAppendSlice(&text, pairs[i + 1]);
        uint8_t hash[SHA1_SIZE];
        sha1(bufferSlice(&text), hash);
        uint64_t halves[2];
        memcpy(halves, hash, sizeof halves);
        sum[0] += halves[0];
        sum[1] += halves[1];
    }
    bufferFree(&text);
    memcpy(digest, sum, IDEMPOTENCE_DIGEST_SIZE);
}
