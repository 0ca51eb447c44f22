/* The lines that the log adds to plain RESP. docs/file-formats.md is the reference.
 *
 *     #REDOUBT-AOF:1:SALT:FIRST:CHECK             the format line
 *     #REDOUBT-AOF:2:                             what follows has words that version 1 lacks
 *     #TS:SECONDS                                 the time of what follows, in decimal
 *     #B:SEQUENCE:LAG:LENGTH:BODYCHECKHEADCHECK   heads LENGTH bytes of commands
 *
 * Other numbers are lower-case hexadecimal, and checks are 8 digits of CRC32C. Batches count up from FIRST.
 * LAG says that batch SEQUENCE - LAG had been synced when this one was written; 0 says nothing. The batches
 * of a rewrite's base all have sequence 0: they were synced before the file got its name.
 *
 * A header has a check of its own, so that it is evidence even if its body was torn, and so that searching
 * for one takes linear time whatever the stored values hold. */
#pragma once

#include "base/slice.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define AOF_FORMAT_PREFIX "#REDOUBT-AOF:"
/* Version 2 changes no line. Its readers know more words, and those of version 1 would pass over a command
 * with one. The line stands before each batch that has any, so it holds however the log is cut or copied. */
#define AOF_NEW_WORDS_LINE AOF_FORMAT_PREFIX "2:\r\n"
#define AOF_TIME_PREFIX "#TS:"
#define AOF_NOTE_PREFIX "#N1:"
#define AOF_BATCH_PREFIX "#B:"
#define AOF_BASE_PREFIX AOF_BATCH_PREFIX "0:"

enum {
    AOF_FORMAT_VERSION = 1, /* of the format line */
    AOF_NEWEST_VERSION = 2,
    AOF_BASE_SEQUENCE = 0,
    AOF_BATCH_HEADER_MAX = 48,
    AOF_LINE_SIZE = 64, /* holds any of the lines */
};

typedef struct AofFormat {
    uint32_t salt;
    uint64_t next_sequence; /* from 1 */
} AofFormat;

typedef struct AofBatchHeader {
    uint64_t sequence;
    uint64_t synced; /* the last sequence known to be synced, or 0 */
    uint64_t length;
    uint32_t body_check;
    size_t line_length;
    bool is_authentic; /* its own check matches under the salt */
} AofBatchHeader;

/* A format with a fresh random salt. */
AofFormat aofNewFormat(void);

/* Each writes one line and returns its length. */
size_t aofWriteFormatLine(char line[static AOF_LINE_SIZE], AofFormat format);
size_t aofWriteTimeLine(char line[static AOF_LINE_SIZE], int64_t unix_seconds);
size_t aofWriteBatchHeader(char line[static AOF_LINE_SIZE], uint32_t salt, uint64_t sequence, uint64_t synced,
                           Slice body);

/* Each reads the line at the start of `text` and returns its length, or 0 if there is no such line. */
size_t aofParseFormatLine(Slice text, AofFormat *format);
size_t aofParseTimeLine(Slice text, int64_t *unix_seconds);
size_t aofParseBatchHeader(Slice text, uint32_t salt, AofBatchHeader *header);

/* The format under which the batch header at the start of `text` is authentic and comes next. */
bool aofFormatOfHeader(Slice text, AofFormat *format);

/* The version that a format line claims, sound or not, or 0. */
uint64_t aofClaimedVersion(Slice text);

/* Whether the line is of a version, or has fields, that only a later release can have written. */
bool aofLineIsTooNew(Slice text);

uint32_t aofBodyCheck(uint32_t salt, Slice body);
