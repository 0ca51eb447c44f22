/* HyperLogLog counters, kept in strings that are byte for byte those of Redis:
 *
 *   "HYLL" | 0 dense, 1 sparse | 3 unused bytes | cached count (u64 LE, top bit set: stale) | registers
 *
 * Dense: 16,384 registers of 6 bits, least significant bit first. Sparse: runs of equal registers,
 *
 *   00nnnnnn            n + 1 zeros
 *   01nnnnnn nnnnnnnn   n + 1 zeros
 *   1vvvvvnn            n + 1 registers of value v + 1
 *
 * Users can store any bytes in a string. Every function here that takes a counter needs only that it passed
 * hllHasValidHeader, and checks the rest as it reads. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/slice.h"

enum {
    HLL_INDEX_BITS = 14,
    HLL_RANK_BITS = 64 - HLL_INDEX_BITS,
    HLL_REGISTER_BITS = 6,
    HLL_REGISTER_MAX = (1 << HLL_REGISTER_BITS) - 1,
    HLL_REGISTER_COUNT = 1 << HLL_INDEX_BITS,
    HLL_HEADER_BYTES = 16,
    HLL_DENSE_BYTES = HLL_HEADER_BYTES + HLL_REGISTER_COUNT * HLL_REGISTER_BITS / 8,
    HLL_SPARSE_BYTES_MAX = HLL_HEADER_BYTES + HLL_REGISTER_COUNT * 2,
};

typedef enum {
    HLL_UNCHANGED,
    HLL_CHANGED,
    HLL_CORRUPT
} HllOutcome;

/* A byte for each register. Start with zeros. */
typedef struct {
    uint8_t values[HLL_REGISTER_COUNT];
} HllRegisters;

/* A working copy of a counter, with room to grow. A failure half way leaves the stored string as it was. */
typedef struct {
    size_t length;
    char bytes[HLL_SPARSE_BYTES_MAX];
} HllDraft;

typedef struct {
    uint8_t value;
    uint8_t bytes; /* of its encoding */
    uint16_t length;
} HllRun;

bool hllHasValidHeader(Slice counter);
bool hllIsDense(Slice counter);

/* False if the cached count is stale. */
bool hllCachedCount(Slice counter, uint64_t *count);
void hllCacheCount(char *counter, uint64_t count);
void hllMarkStale(char *counter);

/* Raises each register to the counter's. False if the counter is corrupt. */
bool hllGather(HllRegisters *registers, Slice counter);
uint64_t hllEstimate(const HllRegisters *registers);

/* The run at `offset` of a sparse counter. False if the string ends before the run does. */
bool hllReadRun(Slice counter, size_t offset, HllRun *run);

/* Changes a dense counter in place. True if a register rose. */
bool hllDenseAdd(char *counter, Slice element);

void hllDraftInit(HllDraft *draft);
/* These return false if the counter is corrupt. */
bool hllDraftLoad(HllDraft *draft, Slice counter);
bool hllDraftMakeDense(HllDraft *draft);
/* A sparse draft becomes dense rather than grow beyond `sparse_limit` bytes. */
bool hllDraftMerge(HllDraft *draft, const HllRegisters *registers, size_t sparse_limit);
HllOutcome hllDraftAdd(HllDraft *draft, Slice element, size_t sparse_limit);

static inline Slice hllDraftBytes(const HllDraft *draft) {
    return (Slice){draft->bytes, draft->length};
}

/* Checks that both encodings agree and that the error stays in bounds. */
bool hllSelfTest(void);
