#include "replies.h"

static void endLine(ReplyCounter *counter) {
    bool has_length = counter->type == '$' || counter->type == '*';
    if (has_length && counter->is_negative) {
        counter->nulls++;
    } else if (counter->type == '$') {
        counter->bulk_left = (size_t)counter->magnitude + strlen("\r\n");
    } else if (counter->type == '*') {
        counter->awaited += counter->magnitude;
    }
    counter->awaited -= counter->bulk_left == 0;
    counter->type = 0;
    counter->is_negative = false;
    counter->magnitude = 0;
}

/* Returns how many of the `available` bytes belong to the bulk string. */
static size_t skipBulk(ReplyCounter *counter, size_t available) {
    size_t skipped = available < counter->bulk_left ? available : counter->bulk_left;
    counter->bulk_left -= skipped;
    counter->awaited -= counter->bulk_left == 0;
    return skipped;
}

const char *repliesCount(ReplyCounter *counter, Slice bytes) {
    const char *end = bytes.data + bytes.length;
    for (const char *at = bytes.data; at < end;) {
        if (counter->bulk_left > 0) {
            at += skipBulk(counter, (size_t)(end - at));
            continue;
        }
        char byte = *at++;
        if (counter->type == 0 && byte == '-') {
            return at - 1;
        }
        if (counter->type == 0) {
            counter->type = byte;
        } else if (byte == '\n') {
            endLine(counter);
        } else if (byte == '-') {
            counter->is_negative = true;
        } else if (byte != '\r' && (counter->type == '$' || counter->type == '*')) {
            counter->magnitude = counter->magnitude * 10 + (byte - '0');
        }
    }
    return NULL;
}
