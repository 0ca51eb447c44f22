#include "aof/format/lines.h"

#include "base/random.h"
#include "crc32c/crc32c.h"
#include "number/number.h"

enum {
    CHECK_DIGITS = 8,
    MAX_HEX_DIGITS = 16,
    /* What a header takes besides its three numbers: the prefix, three colons, two checks and CRLF. */
    HEADER_OVERHEAD = 3 + 3 + 2 * CHECK_DIGITS + 2,
};

AofFormat aofNewFormat(void) {
    AofFormat format = {.next_sequence = 1};
    randomSecureBytes(&format.salt, sizeof format.salt);
    return format;
}

uint32_t aofBodyCheck(uint32_t salt, Slice body) {
    return crc32c(salt, body.data, body.length);
}

static size_t hexDigitCount(uint64_t value) {
    return (size_t)(67 - __builtin_clzll(value | 1)) / 4;
}

static char *putText(char *at, Slice text) {
    memcpy(at, text.data, text.length);
    return at + text.length;
}

static char *putHex(char *at, uint64_t value, size_t digits) {
    for (size_t i = digits; i > 0; i--, value >>= 4) {
        at[i - 1] = "0123456789abcdef"[value & 15];
    }
    return at + digits;
}

static char *putField(char *at, uint64_t value) {
    return putText(putHex(at, value, hexDigitCount(value)), SLICE(":"));
}

/* Ends the line with the check of all that it holds so far. */
static size_t finishLine(char *line, char *at, uint32_t salt) {
    at = putHex(at, crc32c(salt, line, (size_t)(at - line)), CHECK_DIGITS);
    return (size_t)(putText(at, SLICE("\r\n")) - line);
}

size_t aofWriteFormatLine(char line[static AOF_LINE_SIZE], AofFormat format) {
    char *at = putText(line, SLICE(AOF_FORMAT_PREFIX));
    at = putField(at, AOF_FORMAT_VERSION);
    at = putField(at, format.salt);
    at = putField(at, format.next_sequence);
    return finishLine(line, at, 0);
}

size_t aofWriteTimeLine(char line[static AOF_LINE_SIZE], int64_t unix_seconds) {
    char *at = putText(line, SLICE(AOF_TIME_PREFIX));
    at += formatInt64(at, unix_seconds);
    return (size_t)(putText(at, SLICE("\r\n")) - line);
}

size_t aofWriteBatchHeader(char line[static AOF_LINE_SIZE], uint32_t salt, uint64_t sequence, uint64_t synced,
                           Slice body) {
    uint64_t lag = synced == 0 ? 0 : sequence - synced;
    const size_t digits = hexDigitCount(sequence) + hexDigitCount(lag) + hexDigitCount(body.length);
    if (HEADER_OVERHEAD + digits > AOF_BATCH_HEADER_MAX) {
        lag = 0;
    }
    char *at = putText(line, SLICE(AOF_BATCH_PREFIX));
    at = putField(at, sequence);
    at = putField(at, lag);
    at = putField(at, body.length);
    at = putHex(at, aofBodyCheck(salt, body), CHECK_DIGITS);
    return finishLine(line, at, salt);
}

/* The take functions consume from the front of `text`. */
static bool takeText(Slice *text, Slice expected) {
    if (!sliceEquals(slicePrefix(*text, expected.length), expected)) {
        return false;
    }
    *text = (Slice){text->data + expected.length, text->length - expected.length};
    return true;
}

static bool takeHex(Slice *text, size_t min_digits, size_t max_digits, uint64_t *value) {
    size_t count = 0;
    *value = 0;
    for (; count < max_digits && count < text->length; count++) {
        const char c = text->data[count];
        if (c >= '0' && c <= '9') {
            *value = *value << 4 | (uint64_t)(c - '0');
        } else if (c >= 'a' && c <= 'f') {
            *value = *value << 4 | (uint64_t)(c - 'a' + 10);
        } else {
            break;
        }
    }
    *text = (Slice){text->data + count, text->length - count};
    return count >= min_digits;
}

static bool takeField(Slice *text, uint64_t *value) {
    return takeHex(text, 1, MAX_HEX_DIGITS, value) && takeText(text, SLICE(":"));
}

static bool takeLineEnd(Slice *text, const char *line, uint32_t salt, bool *check_matches) {
    const size_t checked_length = (size_t)(text->data - line);
    uint64_t check = 0;
    if (!takeHex(text, CHECK_DIGITS, CHECK_DIGITS, &check) || !takeText(text, SLICE("\r\n"))) {
        return false;
    }
    *check_matches = check == crc32c(salt, line, checked_length);
    return true;
}

uint64_t aofClaimedVersion(Slice text) {
    uint64_t version = 0;
    return takeText(&text, SLICE(AOF_FORMAT_PREFIX)) && takeField(&text, &version) ? version : 0;
}

bool aofLineIsTooNew(Slice text) {
    uint64_t version = 0;
    if (!takeText(&text, SLICE(AOF_FORMAT_PREFIX)) || !takeField(&text, &version)) {
        return false;
    }
    /* Where our own line was torn, zeros or the reserve's filler follow it. */
    const bool says_more = text.length > 0 && text.data[0] > ' ' && text.data[0] != '#';
    return version > AOF_NEWEST_VERSION || (version == AOF_NEWEST_VERSION && says_more);
}

size_t aofParseFormatLine(Slice text, AofFormat *format) {
    const char *line = text.data;
    uint64_t version = 0;
    uint64_t salt = 0;
    uint64_t first = 0;
    bool check_matches = false;
    const bool is_whole = takeText(&text, SLICE(AOF_FORMAT_PREFIX)) && takeField(&text, &version) &&
                          takeField(&text, &salt) && takeField(&text, &first) &&
                          takeLineEnd(&text, line, 0, &check_matches);
    if (!is_whole || !check_matches || version != AOF_FORMAT_VERSION || salt > UINT32_MAX || first == 0) {
        return 0;
    }
    *format = (AofFormat){.salt = (uint32_t)salt, .next_sequence = first};
    return (size_t)(text.data - line);
}

size_t aofParseTimeLine(Slice text, int64_t *unix_seconds) {
    const char *line = text.data;
    text = slicePrefix(text, AOF_LINE_SIZE);
    if (!takeText(&text, SLICE(AOF_TIME_PREFIX))) {
        return 0;
    }
    const char *end = memmem(text.data, text.length, "\r\n", 2);
    if (!end || !parseInt64((Slice){text.data, (size_t)(end - text.data)}, unix_seconds)) {
        return 0;
    }
    return (size_t)(end + 2 - line);
}

size_t aofParseBatchHeader(Slice text, uint32_t salt, AofBatchHeader *header) {
    const char *line = text.data;
    uint64_t lag = 0;
    uint64_t body_check = 0;
    const bool is_whole = takeText(&text, SLICE(AOF_BATCH_PREFIX)) && takeField(&text, &header->sequence) &&
                          takeField(&text, &lag) && takeField(&text, &header->length) &&
                          takeHex(&text, CHECK_DIGITS, CHECK_DIGITS, &body_check) &&
                          takeLineEnd(&text, line, salt, &header->is_authentic);
    if (!is_whole || lag > header->sequence) {
        return 0;
    }
    header->synced = lag == 0 ? 0 : header->sequence - lag;
    header->body_check = (uint32_t)body_check;
    header->line_length = (size_t)(text.data - line);
    return header->line_length;
}

bool aofFormatOfHeader(Slice text, AofFormat *format) {
    AofBatchHeader header;
    if (aofParseBatchHeader(text, 0, &header) == 0) {
        return false;
    }
    const size_t checked_length = header.line_length - CHECK_DIGITS - strlen("\r\n");
    Slice digits = sliceFrom(text, checked_length);
    uint64_t check = 0;
    (void)takeHex(&digits, CHECK_DIGITS, CHECK_DIGITS, &check);
    *format = (AofFormat){crc32cUndo((uint32_t)check, text.data, checked_length), header.sequence};
    return true;
}
