#include "types/bitmap.h"

#include <string.h>

#include "alloc/alloc.h"
#include "base/byte_order.h"

__extension__ typedef __int128 Int128;
__extension__ typedef unsigned __int128 Uint128;
typedef uint64_t Block __attribute__((vector_size(16)));

static bool bitAt(const char *bytes, uint64_t offset) {
    return (uint8_t)bytes[offset / 8] >> (7 - offset % 8) & 1;
}

static inline __attribute__((always_inline)) uint64_t countBytesInline(const char *bytes, size_t length) {
    uint64_t count = 0;
    size_t i = 0;
#pragma GCC unroll 4
    for (; i + 8 <= length; i += 8) {
        count += (uint64_t)__builtin_popcountll(loadWord(bytes + i));
    }
    for (; i < length; i++) {
        count += (uint64_t)__builtin_popcount((uint8_t)bytes[i]);
    }
    return count;
}

#ifdef __x86_64__
__attribute__((target("popcnt"))) static uint64_t countBytesInHardware(const char *bytes, size_t length) {
    return countBytesInline(bytes, length);
}
#endif

static uint64_t countBytes(const char *bytes, size_t length) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("popcnt")) {
        return countBytesInHardware(bytes, length);
    }
#endif
    return countBytesInline(bytes, length);
}

uint64_t bitmapCount(const char *bytes, uint64_t first, uint64_t end) {
    uint64_t count = 0;
    for (; first < end && first % 8 != 0; first++) {
        count += bitAt(bytes, first);
    }
    for (; first < end && end % 8 != 0; end--) {
        count += bitAt(bytes, end - 1);
    }
    return count + countBytes(bytes + first / 8, (end - first) / 8);
}

uint64_t bitmapFind(const char *bytes, uint64_t first, uint64_t end, bool bit) {
    uint64_t without_bit = bit ? 0 : UINT64_MAX;
    while (first < end && first % 8 != 0 && bitAt(bytes, first) != bit) {
        first++;
    }
    if (first % 8 == 0) {
        size_t byte = first / 8;
        while (byte + 8 <= end / 8 && loadWord(bytes + byte) == without_bit) {
            byte += 8;
        }
        first = byte * 8;
    }
    while (first < end && bitAt(bytes, first) != bit) {
        first++;
    }
    return first;
}

static inline Block combineBlocks(BitmapOperation operation, Block left, Block right) {
    switch (operation) {
    case BITMAP_AND:
        return left & right;
    case BITMAP_OR:
        return left | right;
    case BITMAP_XOR:
        return left ^ right;
    case BITMAP_DIFF:
        return left & ~right;
    default:
        return ~right;
    }
}

static inline void combineBytes(char *out, const char *source, size_t length, BitmapOperation operation) {
    Block left = {0};
    Block right = {0};
    memcpy(&left, out, length);
    memcpy(&right, source, length);
    left = combineBlocks(operation, left, right);
    memcpy(out, &left, length);
}

static void combineInto(char *out, Slice source, BitmapOperation operation) {
    size_t done = 0;
    for (; done + sizeof(Block) <= source.length; done += sizeof(Block)) {
        combineBytes(out + done, source.data + done, sizeof(Block), operation);
    }
    if (done < source.length) {
        combineBytes(out + done, source.data + done, source.length - done, operation);
    }
}

/* For the operations that take one source after another. */
static void combineInTurn(char *out, size_t length, BitmapOperation operation, const Slice *sources,
                          size_t count) {
    size_t filled = sources[0].length; /* the bytes after these are zero, once cleared below */
    if (filled > 0) {
        memcpy(out, sources[0].data, filled);
    }
    memset(out + filled, 0, length - filled);
    for (size_t i = operation == BITMAP_NOT ? 0 : 1; i < count; i++) {
        Slice source = sources[i];
        if (operation == BITMAP_AND && source.length < filled) {
            memset(out + source.length, 0, filled - source.length);
            filled = source.length;
        }
        combineInto(out, source, operation);
    }
}

static inline void tallyBytes(char *odd, char *repeated, const char *source, size_t length) {
    Block blocks[3] = {0};
    memcpy(&blocks[0], odd, length);
    memcpy(&blocks[1], repeated, length);
    memcpy(&blocks[2], source, length);
    blocks[1] |= blocks[0] & blocks[2];
    blocks[0] ^= blocks[2];
    memcpy(odd, &blocks[0], length);
    memcpy(repeated, &blocks[1], length);
}

/* Those that occur an odd number of times, less those that were ever met again. */
static void keepSingleBits(char *out, size_t length, const Slice *sources, size_t count) {
    char *repeated = memAllocZeroed(length);
    memset(out, 0, length);
    for (const Slice *source = sources; source < sources + count; source++) {
        size_t done = 0;
        for (; done + sizeof(Block) <= source->length; done += sizeof(Block)) {
            tallyBytes(out + done, repeated + done, source->data + done, sizeof(Block));
        }
        if (done < source->length) {
            tallyBytes(out + done, repeated + done, source->data + done, source->length - done);
        }
    }
    combineInto(out, (Slice){repeated, length}, BITMAP_DIFF);
    memFree(repeated);
}

void bitmapCombine(char *out, size_t length, BitmapOperation operation, const Slice *sources, size_t count) {
    if (operation == BITMAP_ONE) {
        keepSingleBits(out, length, sources, count);
    } else if (operation == BITMAP_DIFF1) {
        combineInTurn(out, length, BITMAP_OR, sources + 1, count - 1);
        combineInto(out, sources[0], BITMAP_DIFF);
    } else if (operation == BITMAP_ANDOR) {
        combineInTurn(out, length, BITMAP_OR, sources + 1, count - 1);
        combineInto(out, sources[0], BITMAP_AND);
        memset(out + sources[0].length, 0, length - sources[0].length);
    } else {
        combineInTurn(out, length, operation, sources, count);
    }
}

/* The low `width` bits of `bits`, as the field reads them. */
static int64_t wrapToField(Bitfield field, uint64_t bits) {
    unsigned unused = 64 - field.width;
    bits <<= unused;
    return field.is_signed ? (int64_t)bits >> unused : (int64_t)(bits >> unused);
}

static size_t lastByteOf(Bitfield field) {
    return (field.offset + field.width - 1) / 8;
}

static unsigned bitsAfter(Bitfield field) {
    return 7 - (unsigned)((field.offset + field.width - 1) % 8);
}

int64_t bitfieldGet(Slice bytes, Bitfield field) {
    Uint128 window = 0;
    for (size_t i = field.offset / 8; i <= lastByteOf(field); i++) {
        window = window << 8 | (i < bytes.length ? (uint8_t)bytes.data[i] : 0U);
    }
    return wrapToField(field, (uint64_t)(window >> bitsAfter(field)));
}

void bitfieldSet(char *bytes, Bitfield field, int64_t value) {
    Uint128 mask = (((Uint128)1 << field.width) - 1) << bitsAfter(field);
    Uint128 window = (Uint128)(uint64_t)value << bitsAfter(field) & mask;
    for (size_t i = lastByteOf(field); mask != 0; i--) {
        bytes[i] = (char)(((uint8_t)bytes[i] & (uint8_t)~mask) | (uint8_t)window);
        mask >>= 8;
        window >>= 8;
    }
}

static bool fitExact(Bitfield field, BitfieldOverflow overflow, Int128 exact, int64_t *result) {
    Int128 max = ((Int128)1 << (field.width - field.is_signed)) - 1;
    Int128 min = field.is_signed ? -max - 1 : 0;
    bool fits = exact >= min && exact <= max;
    if (fits || overflow == OVERFLOW_WRAP) {
        *result = wrapToField(field, (uint64_t)exact);
    } else {
        *result = (int64_t)(exact > max ? max : min);
    }
    return fits || overflow != OVERFLOW_FAIL;
}

bool bitfieldFit(Bitfield field, BitfieldOverflow overflow, int64_t value, int64_t *result) {
    /* Redis reads a negative value for an unsigned field as a very large one. */
    return fitExact(field, overflow, field.is_signed ? (Int128)value : (Int128)(uint64_t)value, result);
}

bool bitfieldAdd(Bitfield field, BitfieldOverflow overflow, int64_t value, int64_t increment,
                 int64_t *result) {
    return fitExact(field, overflow, (Int128)value + increment, result);
}
