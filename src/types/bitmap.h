/* Strings read as arrays of bits. Bit 0 is the most significant bit of the first byte. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/slice.h"

typedef enum {
    BITMAP_AND,
    BITMAP_OR,
    BITMAP_XOR,
    BITMAP_NOT,
    BITMAP_DIFF,  /* in the first source and in no other */
    BITMAP_DIFF1, /* in another and not in the first */
    BITMAP_ANDOR, /* in the first and in another */
    BITMAP_ONE,   /* in exactly one */
} BitmapOperation;

typedef enum {
    OVERFLOW_WRAP,
    OVERFLOW_SATURATE,
    OVERFLOW_FAIL
} BitfieldOverflow;

/* An integer of 1 to 64 bits (63 if unsigned) at any bit offset. */
typedef struct {
    uint64_t offset;
    unsigned width;
    bool is_signed;
} Bitfield;

/* These two look at the bits from `first` up to but not including `end`, which must exist. The search returns
 * `end` if it finds nothing. */
uint64_t bitmapCount(const char *bytes, uint64_t first, uint64_t end);
uint64_t bitmapFind(const char *bytes, uint64_t first, uint64_t end, bool bit);

/* Fills `out`, which is as long as the longest source. Shorter sources continue with zeros. DIFF1 and
 * ANDOR need two sources or more. */
void bitmapCombine(char *out, size_t length, BitmapOperation operation, const Slice *sources, size_t count);

/* Bits beyond the string are zero. */
int64_t bitfieldGet(Slice bytes, Bitfield field);

/* The field must lie within the string. */
void bitfieldSet(char *bytes, Bitfield field, int64_t value);

/* What the field holds after it is set to `value`, or after `increment` is added to it. False if that is out
 * of range and the policy is to fail. */
bool bitfieldFit(Bitfield field, BitfieldOverflow overflow, int64_t value, int64_t *result);
bool bitfieldAdd(Bitfield field, BitfieldOverflow overflow, int64_t value, int64_t increment,
                 int64_t *result);
