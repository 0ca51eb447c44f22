#include "types/hyperloglog.h"

#include <endian.h>
#include <math.h>
#include <string.h>

enum {
    FORM_OFFSET = 4,
    CACHE_OFFSET = 8,
    FORM_DENSE = 0,
    FORM_SPARSE = 1,

    VALUE_RUN_TAG = 0x80,
    LONG_ZERO_RUN_TAG = 0x40,
    SHORT_ZERO_RUN_MAX = 64,
    VALUE_RUN_MAX = 4,
    SPARSE_VALUE_MAX = 32,
    /* How far Redis looks for runs to join after a change. The bytes stay equal only if we do the same. */
    JOIN_STEPS = 5,
};

static const char MAGIC[] = {'H', 'Y', 'L', 'L'};

/* An element's claim: register `index` is at least `value`. */
typedef struct {
    size_t index;
    uint8_t value;
} Observation;

/* MurmurHash64A, with the seed that the format fixes. */
static uint64_t hashElement(Slice element) {
    const uint64_t multiplier = 0xc6a4a7935bd1e995;
    uint64_t hash = 0xadc83b19 ^ (element.length * multiplier);
    size_t done = 0;
    for (; done + 8 <= element.length; done += 8) {
        uint64_t word = 0;
        memcpy(&word, element.data + done, 8);
        word = le64toh(word) * multiplier;
        hash = (hash ^ ((word ^ word >> 47) * multiplier)) * multiplier;
    }
    if (done < element.length) {
        for (size_t i = 0; done + i < element.length; i++) {
            hash ^= (uint64_t)(uint8_t)element.data[done + i] << (8 * i);
        }
        hash *= multiplier;
    }
    hash = (hash ^ hash >> 47) * multiplier;
    return hash ^ hash >> 47;
}

static Observation observe(Slice element) {
    uint64_t hash = hashElement(element);
    int zeros = __builtin_ctzll(hash >> HLL_INDEX_BITS | UINT64_C(1) << HLL_RANK_BITS);
    return (Observation){hash % HLL_REGISTER_COUNT, (uint8_t)(zeros + 1)};
}

/* ---- The header ---- */

bool hllIsDense(Slice counter) {
    return counter.data[FORM_OFFSET] == FORM_DENSE;
}

bool hllHasValidHeader(Slice counter) {
    if (counter.length < HLL_HEADER_BYTES || memcmp(counter.data, MAGIC, sizeof MAGIC) != 0) {
        return false;
    }
    return hllIsDense(counter) ? counter.length == HLL_DENSE_BYTES : counter.data[FORM_OFFSET] == FORM_SPARSE;
}

bool hllCachedCount(Slice counter, uint64_t *count) {
    memcpy(count, counter.data + CACHE_OFFSET, sizeof *count);
    *count = le64toh(*count);
    return *count >> 63 == 0;
}

void hllCacheCount(char *counter, uint64_t count) {
    count = htole64(count);
    memcpy(counter + CACHE_OFFSET, &count, sizeof count);
}

void hllMarkStale(char *counter) {
    ((uint8_t *)counter)[HLL_HEADER_BYTES - 1] |= 0x80;
}

/* ---- Dense counters: every three bytes hold four registers ---- */

static inline uint32_t loadGroup(const uint8_t *group) {
    return group[0] | (uint32_t)group[1] << 8 | (uint32_t)group[2] << 16;
}

static inline void storeGroup(uint8_t *group, uint32_t bits) {
    group[0] = (uint8_t)bits;
    group[1] = (uint8_t)(bits >> 8);
    group[2] = (uint8_t)(bits >> 16);
}

static bool raiseDense(char *counter, Observation seen) {
    uint8_t *group = (uint8_t *)counter + HLL_HEADER_BYTES + seen.index / 4 * 3;
    size_t shift = seen.index % 4 * HLL_REGISTER_BITS;
    uint32_t bits = loadGroup(group);
    uint32_t old = bits >> shift & HLL_REGISTER_MAX;
    if (seen.value <= old) {
        return false;
    }
    storeGroup(group, bits + ((seen.value - old) << shift));
    return true;
}

bool hllDenseAdd(char *counter, Slice element) {
    return raiseDense(counter, observe(element));
}

static void gatherDense(HllRegisters *registers, Slice counter) {
    const uint8_t *group = (const uint8_t *)counter.data + HLL_HEADER_BYTES;
    for (size_t i = 0; i < HLL_REGISTER_COUNT; i += 4, group += 3) {
        /* Four registers at once, a byte each. A byte's top bit survives the subtraction where ours is
         * larger. */
        uint32_t bits = loadGroup(group);
        uint32_t theirs =
            htole32((bits & 0x3f) | (bits << 2 & 0x3f00) | (bits << 4 & 0x3f0000) | (bits << 6 & 0x3f000000));
        uint32_t ours = 0;
        memcpy(&ours, registers->values + i, sizeof ours);
        uint32_t keep = (((ours | 0x80808080) - theirs) >> 7 & 0x01010101) * 0xff;
        ours = (ours & keep) | (theirs & ~keep);
        memcpy(registers->values + i, &ours, sizeof ours);
    }
}

static void writeDense(HllDraft *draft, const HllRegisters *registers) {
    uint8_t *group = (uint8_t *)draft->bytes + HLL_HEADER_BYTES;
    for (size_t i = 0; i < HLL_REGISTER_COUNT; i += 4, group += 3) {
        const uint8_t *values = registers->values + i;
        storeGroup(group, (uint32_t)(values[0] | values[1] << 6 | values[2] << 12 | values[3] << 18));
    }
    draft->bytes[FORM_OFFSET] = FORM_DENSE;
    draft->length = HLL_DENSE_BYTES;
}

/* ---- Sparse counters ---- */

static inline bool readRun(Slice counter, size_t offset, HllRun *run) {
    if (offset >= counter.length) {
        return false;
    }
    uint8_t byte = (uint8_t)counter.data[offset];
    if (byte & VALUE_RUN_TAG) {
        *run = (HllRun){.value = (byte >> 2 & 31) + 1, .bytes = 1, .length = (byte & 3) + 1};
    } else if (!(byte & LONG_ZERO_RUN_TAG)) {
        *run = (HllRun){.value = 0, .bytes = 1, .length = byte + 1};
    } else if (offset + 1 < counter.length) {
        int length = ((byte & 63) << 8 | (uint8_t)counter.data[offset + 1]) + 1;
        *run = (HllRun){.value = 0, .bytes = 2, .length = (uint16_t)length};
    } else {
        return false;
    }
    return true;
}

bool hllReadRun(Slice counter, size_t offset, HllRun *run) {
    return readRun(counter, offset, run);
}

/* Returns the bytes written: none for an empty run. */
static size_t writeRun(char *out, uint8_t value, size_t length) {
    if (length == 0) {
        return 0;
    }
    if (value > 0) {
        out[0] = (char)(VALUE_RUN_TAG | (size_t)(value - 1) << 2 | (length - 1));
        return 1;
    }
    if (length <= SHORT_ZERO_RUN_MAX) {
        out[0] = (char)(length - 1);
        return 1;
    }
    out[0] = (char)(LONG_ZERO_RUN_TAG | (length - 1) >> 8);
    out[1] = (char)((length - 1) & 0xff);
    return 2;
}

static bool gatherSparse(HllRegisters *registers, Slice counter) {
    size_t index = 0;
    HllRun run;
    for (size_t offset = HLL_HEADER_BYTES; offset < counter.length; offset += run.bytes) {
        if (!readRun(counter, offset, &run) || run.length > HLL_REGISTER_COUNT - index) {
            return false;
        }
        for (size_t i = index; run.value > 0 && i < index + run.length; i++) {
            registers->values[i] = run.value > registers->values[i] ? run.value : registers->values[i];
        }
        index += run.length;
    }
    return index == HLL_REGISTER_COUNT;
}

static void replaceBytes(HllDraft *draft, size_t offset, size_t removed, const char *bytes, size_t added) {
    memmove(draft->bytes + offset + added, draft->bytes + offset + removed, draft->length - offset - removed);
    memcpy(draft->bytes + offset, bytes, added);
    draft->length = draft->length - removed + added;
}

static void joinRuns(HllDraft *draft, size_t offset) {
    HllRun run;
    HllRun next;
    for (int step = 0; step < JOIN_STEPS && readRun(hllDraftBytes(draft), offset, &run); step++) {
        if (run.value > 0 && readRun(hllDraftBytes(draft), offset + 1, &next) && next.value == run.value &&
            run.length + next.length <= VALUE_RUN_MAX) {
            char joined[2];
            replaceBytes(draft, offset, 2, joined,
                         writeRun(joined, run.value, (size_t)run.length + next.length));
        } else {
            offset += run.bytes;
        }
    }
}

/* The start of a run, and the first register in it. */
typedef struct {
    size_t offset;
    size_t index;
} RunPosition;

static const RunPosition FIRST_RUN = {HLL_HEADER_BYTES, 0};

static HllOutcome promoteAndRaise(HllDraft *draft, Observation seen) {
    if (!hllDraftMakeDense(draft)) {
        return HLL_CORRUPT;
    }
    raiseDense(draft->bytes, seen);
    return HLL_CHANGED;
}

/* Searches from *resume, and leaves there a position from which any later register can be found. */
static HllOutcome raiseSparse(HllDraft *draft, Observation seen, size_t sparse_limit, RunPosition *resume) {
    if (seen.value > SPARSE_VALUE_MAX) {
        return promoteAndRaise(draft, seen);
    }
    RunPosition at = *resume;
    HllRun run;
    while (true) {
        if (!readRun(hllDraftBytes(draft), at.offset, &run)) {
            return HLL_CORRUPT;
        }
        if (seen.index < at.index + run.length) {
            break;
        }
        *resume = at;
        at = (RunPosition){at.offset + run.bytes, at.index + run.length};
    }
    if (seen.value <= run.value) {
        return HLL_UNCHANGED;
    }
    char pieces[6];
    size_t size = writeRun(pieces, run.value, seen.index - at.index);
    size += writeRun(pieces + size, seen.value, 1);
    size += writeRun(pieces + size, run.value, at.index + run.length - seen.index - 1);
    size_t new_length = draft->length + size - run.bytes;
    if (size > run.bytes && (new_length > sparse_limit || new_length > sizeof draft->bytes)) {
        return promoteAndRaise(draft, seen);
    }
    replaceBytes(draft, at.offset, run.bytes, pieces, size);
    joinRuns(draft, resume->offset);
    return HLL_CHANGED;
}

/* ---- Either encoding ---- */

bool hllGather(HllRegisters *registers, Slice counter) {
    if (!hllIsDense(counter)) {
        return gatherSparse(registers, counter);
    }
    gatherDense(registers, counter);
    return true;
}

void hllDraftInit(HllDraft *draft) {
    memset(draft->bytes, 0, HLL_HEADER_BYTES);
    memcpy(draft->bytes, MAGIC, sizeof MAGIC);
    draft->bytes[FORM_OFFSET] = FORM_SPARSE;
    draft->length = HLL_HEADER_BYTES + writeRun(draft->bytes + HLL_HEADER_BYTES, 0, HLL_REGISTER_COUNT);
}

bool hllDraftLoad(HllDraft *draft, Slice counter) {
    if (counter.length > sizeof draft->bytes) {
        return false;
    }
    memcpy(draft->bytes, counter.data, counter.length);
    draft->length = counter.length;
    return true;
}

static bool mergeIntoDense(HllDraft *draft, HllRegisters *registers) {
    if (!hllGather(registers, hllDraftBytes(draft))) {
        return false;
    }
    writeDense(draft, registers);
    return true;
}

bool hllDraftMakeDense(HllDraft *draft) {
    HllRegisters registers = {{0}};
    return hllIsDense(hllDraftBytes(draft)) || mergeIntoDense(draft, &registers);
}

HllOutcome hllDraftAdd(HllDraft *draft, Slice element, size_t sparse_limit) {
    if (hllIsDense(hllDraftBytes(draft))) {
        return hllDenseAdd(draft->bytes, element) ? HLL_CHANGED : HLL_UNCHANGED;
    }
    RunPosition start = FIRST_RUN;
    return raiseSparse(draft, observe(element), sparse_limit, &start);
}

bool hllDraftMerge(HllDraft *draft, const HllRegisters *registers, size_t sparse_limit) {
    RunPosition resume = FIRST_RUN;
    for (size_t i = 0; i < HLL_REGISTER_COUNT; i++) {
        if (hllIsDense(hllDraftBytes(draft))) {
            HllRegisters merged = *registers;
            return mergeIntoDense(draft, &merged);
        }
        Observation seen = {i, registers->values[i]};
        if (seen.value > 0 && raiseSparse(draft, seen, sparse_limit, &resume) == HLL_CORRUPT) {
            return false;
        }
    }
    return true;
}

bool hllSelfTest(void) {
    HllDraft sparse;
    HllDraft dense;
    hllDraftInit(&sparse);
    hllDraftInit(&dense);
    hllDraftMakeDense(&dense);
    uint64_t added = 0;
    for (uint64_t checkpoint = 1; checkpoint <= 1000000; checkpoint *= 10) {
        for (; added < checkpoint; added++) {
            Slice element = {(const char *)&added, sizeof added};
            hllDraftAdd(&sparse, element, 3000);
            hllDenseAdd(dense.bytes, element);
        }
        HllRegisters from_sparse = {{0}};
        HllRegisters from_dense = {{0}};
        if (!hllGather(&from_sparse, hllDraftBytes(&sparse)) ||
            !hllGather(&from_dense, hllDraftBytes(&dense)) ||
            memcmp(&from_sparse, &from_dense, sizeof from_dense) != 0 ||
            fabs((double)hllEstimate(&from_dense) - (double)added) > (double)added * 0.05) {
            return false;
        }
    }
    return true;
}
