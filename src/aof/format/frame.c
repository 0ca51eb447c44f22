#include "aof/format/frame.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    MAX_COUNT_DIGITS = 12
};

/* The take functions return the position after what they took. When they fail they return NULL and say why
 * in `failure`. */
static inline const char *takeLineEnd(const char *at, const char *end, AofFrameKind *failure) {
    if (end - at >= 2 && memcmp(at, "\r\n", 2) == 0) {
        return at + 2;
    }
    const bool is_cut_short = at == end || (at + 1 == end && *at == '\r');
    *failure = is_cut_short ? AOF_FRAME_INCOMPLETE : AOF_FRAME_MALFORMED;
    return NULL;
}

static inline const char *takeCount(const char *at, const char *end, char marker, uint64_t *count,
                                    AofFrameKind *failure) {
    if (at == end || *at != marker) {
        *failure = at == end ? AOF_FRAME_INCOMPLETE : AOF_FRAME_MALFORMED;
        return NULL;
    }
    const char *digits = ++at;
    /* Most counts have one or two digits. */
    if (end - at >= 4) {
        const unsigned first = (unsigned char)at[0] - (unsigned)'0';
        const unsigned second = (unsigned char)at[1] - (unsigned)'0';
        if (first < 10 && memcmp(at + 1, "\r\n", 2) == 0) {
            *count = first;
            return at + 3;
        }
        if (first - 1 < 9 && second < 10 && memcmp(at + 2, "\r\n", 2) == 0) {
            *count = first * 10 + second;
            return at + 4;
        }
    }
    uint64_t value = 0;
    for (; at < end && *at >= '0' && *at <= '9'; at++) {
        value = value * 10 + (uint64_t)(*at - '0');
    }
    const ptrdiff_t digit_count = at - digits;
    const bool has_leading_zero = digit_count > 1 && *digits == '0';
    if (digit_count > MAX_COUNT_DIGITS || has_leading_zero || (digit_count == 0 && at < end)) {
        *failure = AOF_FRAME_MALFORMED;
        return NULL;
    }
    *count = value;
    return takeLineEnd(at, end, failure);
}

static inline const char *takeBulk(const char *at, const char *end, Slice *bulk, AofFrameKind *failure) {
    uint64_t length = 0;
    at = takeCount(at, end, '$', &length, failure);
    if (!at) {
        return NULL;
    }
    *bulk = (Slice){at, length};
    if (length > (uint64_t)(end - at)) {
        *failure = AOF_FRAME_INCOMPLETE;
        return NULL;
    }
    return takeLineEnd(at + length, end, failure);
}

static AofFrameKind kindOfBareCommand(Slice name) {
    if (sliceIs(name, "multi")) {
        return AOF_FRAME_OPENS_TRANSACTION;
    }
    return sliceIs(name, "exec") || sliceIs(name, "discard") ? AOF_FRAME_CLOSES_TRANSACTION
                                                             : AOF_FRAME_COMMAND;
}

AofFrame aofFrameCommand(Slice text) {
    const char *end = text.data + text.length;
    AofFrameKind failure = AOF_FRAME_MALFORMED;
    uint64_t argument_count = 0;
    Slice argument = {text.data, 0};
    const char *at = takeCount(text.data, end, '*', &argument_count, &failure);
    for (uint64_t i = 0; at && i < argument_count; i++) {
        at = takeBulk(at, end, &argument, &failure);
    }
    if (!at || argument_count == 0) {
        return (AofFrame){.kind = failure, .needed = (size_t)(argument.data - text.data) + argument.length};
    }
    const AofFrameKind kind = argument_count == 1 ? kindOfBareCommand(argument) : AOF_FRAME_COMMAND;
    return (AofFrame){.kind = kind, .length = (size_t)(at - text.data)};
}

AofFrame aofFrameCommandAt(FileWindow *file, size_t offset, size_t end) {
    const size_t longest = end - offset;
    for (size_t least = 1;;) {
        const Slice text = slicePrefix(fileWindowAt(file, offset, least), longest);
        const AofFrame frame = aofFrameCommand(text);
        /* A damaged length must not draw the rest of the file into memory. */
        const bool is_hopeless = text.length < least || text.length == longest || frame.needed > longest;
        if (frame.kind != AOF_FRAME_INCOMPLETE || is_hopeless) {
            return frame;
        }
        least = frame.needed > text.length ? frame.needed : text.length;
        least += least / 4 + 2;
    }
}
