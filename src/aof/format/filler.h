/* What the reserve after a log's end is made of: comment lines of one sector each, whose bytes follow from
 * the salt and from their offset. Other servers skip them as any comment. Our reader can tell them from every
 * value and every comment that a person wrote, and so knows a sector that a batch has not reached. */
#pragma once

#include "base/slice.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    AOF_FILLER_LINE_SIZE = 512
};

/* The byte at `offset` of the file, unless that is the # or the CRLF of its line. It is from 1 to 8. */
static inline char aofFillerByte(uint32_t salt, uint64_t offset) {
    return (char)(1 + ((salt >> (3 * (offset % 8))) & 7));
}

static inline bool aofFillerIsLineEdge(uint64_t offset) {
    return (offset + 2) % AOF_FILLER_LINE_SIZE <= 2;
}

static inline void aofWriteFillerLine(char line[static AOF_FILLER_LINE_SIZE], uint32_t salt) {
    for (size_t i = 0; i < AOF_FILLER_LINE_SIZE; i++) {
        line[i] = aofFillerByte(salt, i);
    }
    line[0] = '#';
    line[AOF_FILLER_LINE_SIZE - 2] = '\r';
    line[AOF_FILLER_LINE_SIZE - 1] = '\n';
}

/* Whether a log that ends at `offset` would leave too little of its line to be known for filler. A copy that
 * read up to that line's end, and then the batches beyond it, would look damaged. */
static inline bool aofFillerWouldBeHidden(uint64_t offset) {
    const uint64_t left = AOF_FILLER_LINE_SIZE - offset % AOF_FILLER_LINE_SIZE;
    return left >= strlen("#\n") && left <= strlen("#1\r\n");
}

/* An empty comment before a batch moves its end out of those places. */
#define AOF_PADDING_LINE "#\r\n"

/* For a line whose salt and offset are not known. */
static inline bool aofLooksLikeFiller(Slice line) {
    return line.length > 1 && line.data[1] >= 1 && line.data[1] <= 8;
}
