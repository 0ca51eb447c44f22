/* A server's reply as a tree, and the blocking reader that builds it from RESP2 or RESP3. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"

/* Each kind is its marker on the wire. */
typedef enum ReplyKind {
    REPLY_STATUS = '+',
    REPLY_ERROR = '-',
    REPLY_INTEGER = ':',
    REPLY_BULK = '$',
    REPLY_VERBATIM = '=',
    REPLY_DOUBLE = ',',
    REPLY_BIG_NUMBER = '(',
    REPLY_BOOLEAN = '#',
    REPLY_NULL = '_',
    REPLY_ARRAY = '*',
    REPLY_SET = '~',
    REPLY_MAP = '%',
    REPLY_PUSH = '>',
} ReplyKind;

typedef struct Reply {
    ReplyKind kind;
    Slice text;             /* zero-terminated; empty for a null or an aggregate */
    int64_t integer;        /* of an integer or a boolean */
    struct Reply *elements; /* a map's keys and values alternate */
    size_t count;
} Reply;

/* Accepts a zeroed reply, and leaves one. */
void replyDiscard(Reply *reply);

bool replyIsAggregate(const Reply *reply);

/* The value of `name` in a map, or in the flat array that RESP2 makes of one. A missing name gives a null. */
const Reply *replyField(const Reply *map, const char *name);

typedef struct ReplyReader {
    int fd;
    Buffer input;
    size_t position;
    const char *problem; /* why the last call returned false */
} ReplyReader;

/* Skips attributes. On failure the reply is left zeroed. */
bool replyReaderNext(ReplyReader *reader, Reply *reply);

/* These slices last until the next call. A line comes without its end; `bytes` is whatever has arrived. */
bool replyReaderLine(ReplyReader *reader, Slice *line);
bool replyReaderSome(ReplyReader *reader, Slice *bytes);

/* Whether bytes, or the end of the input, are there or arrive in time. */
bool replyReaderWait(const ReplyReader *reader, int wait_ms);
