#include "tools/common/reply.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "number/number.h"

enum {
    READ_SIZE = 64 * 1024,
    MAX_DEPTH = 4096,
    VERBATIM_PREFIX_LENGTH = 4, /* "txt:" */
    MARKER_BULK_ERROR = '!',
    MARKER_ATTRIBUTE = '|',
};

void replyDiscard(Reply *reply) {
    for (size_t i = 0; i < reply->count; i++) {
        replyDiscard(&reply->elements[i]);
    }
    memFree(reply->elements);
    if (reply->text.length > 0) {
        sliceFree(reply->text);
    }
    *reply = (Reply){0};
}

bool replyIsAggregate(const Reply *reply) {
    ReplyKind kind = reply->kind;
    return kind == REPLY_ARRAY || kind == REPLY_SET || kind == REPLY_MAP || kind == REPLY_PUSH;
}

const Reply *replyField(const Reply *map, const char *name) {
    static const Reply missing = {.kind = REPLY_NULL, .text = {"", 0}};
    for (size_t i = 0; i + 1 < map->count; i += 2) {
        if (sliceIs(map->elements[i].text, name)) {
            return &map->elements[i + 1];
        }
    }
    return &missing;
}

static bool failWith(ReplyReader *reader, const char *problem) {
    reader->problem = problem;
    return false;
}

static Slice unread(const ReplyReader *reader) {
    Slice input = bufferSlice(&reader->input);
    return (Slice){input.data + reader->position, input.length - reader->position};
}

static bool receiveMore(ReplyReader *reader) {
    if (reader->position > 0) {
        bufferConsume(&reader->input, reader->position);
        reader->position = 0;
    }
    ssize_t count;
    do {
        count = read(reader->fd, bufferReserve(&reader->input, READ_SIZE), READ_SIZE);
    } while (count < 0 && errno == EINTR);
    if (count <= 0) {
        return failWith(reader, count == 0 ? "Server closed the connection" : strerror(errno));
    }
    reader->input.length += (size_t)count;
    return true;
}

bool replyReaderWait(const ReplyReader *reader, int wait_ms) {
    struct pollfd input = {.fd = reader->fd, .events = POLLIN};
    return unread(reader).length > 0 || poll(&input, 1, wait_ms) > 0;
}

bool replyReaderSome(ReplyReader *reader, Slice *bytes) {
    if (unread(reader).length == 0 && !receiveMore(reader)) {
        return false;
    }
    *bytes = unread(reader);
    reader->position += bytes->length;
    return true;
}

bool replyReaderLine(ReplyReader *reader, Slice *line) {
    size_t searched = 0;
    while (true) {
        Slice bytes = unread(reader);
        const char *end = memchr(bytes.data + searched, '\n', bytes.length - searched);
        if (end != NULL) {
            size_t length = (size_t)(end - bytes.data);
            reader->position += length + 1;
            *line = (Slice){bytes.data, length > 0 && end[-1] == '\r' ? length - 1 : length};
            return true;
        }
        searched = bytes.length;
        if (!receiveMore(reader)) {
            return false;
        }
    }
}

static void setText(Reply *reply, Slice text) {
    if (text.length > 0) {
        reply->text = sliceCopy(text);
    }
}

static bool readString(ReplyReader *reader, Reply *reply, size_t length) {
    while (unread(reader).length < length + 2) {
        if (!receiveMore(reader)) {
            return false;
        }
    }
    const char *bytes = unread(reader).data;
    size_t prefix = reply->kind == REPLY_VERBATIM ? VERBATIM_PREFIX_LENGTH : 0;
    if (length < prefix || memcmp(bytes + length, "\r\n", 2) != 0) {
        return failWith(reader, "Protocol error: a string does not have its declared length");
    }
    setText(reply, (Slice){bytes + prefix, length - prefix});
    reader->position += length + 2;
    return true;
}

static bool readValue(ReplyReader *reader, Reply *reply, unsigned depth);

/* The array grows as elements arrive, so a false count costs no memory. */
static bool readElements(ReplyReader *reader, Reply *reply, uint64_t count, unsigned depth) {
    if (depth == MAX_DEPTH) {
        return failWith(reader, "Protocol error: the reply is nested too deeply");
    }
    size_t capacity = 0;
    while (reply->count < count) {
        if (reply->count == capacity) {
            capacity = 2 * capacity + 8 < count ? 2 * capacity + 8 : count;
            reply->elements = memRealloc(reply->elements, capacity * sizeof(Reply));
        }
        if (!readValue(reader, &reply->elements[reply->count++], depth + 1)) {
            return false;
        }
    }
    return true;
}

static bool readSized(ReplyReader *reader, Reply *reply, char marker, Slice size_text, unsigned depth) {
    int64_t size;
    if (!parseInt64(size_text, &size) || size < -1) {
        return failWith(reader, "Protocol error: bad length");
    }
    if (size == -1) {
        reply->kind = REPLY_NULL;
        return true;
    }
    if (marker == MARKER_ATTRIBUTE) {
        if (!readElements(reader, reply, 2 * (uint64_t)size, depth)) {
            return false;
        }
        replyDiscard(reply);
        return readValue(reader, reply, depth + 1);
    }
    if (replyIsAggregate(reply)) {
        return readElements(reader, reply, (marker == REPLY_MAP ? 2 : 1) * (uint64_t)size, depth);
    }
    return readString(reader, reply, (size_t)size);
}

static bool readValue(ReplyReader *reader, Reply *reply, unsigned depth) {
    *reply = (Reply){.text = SLICE("")};
    Slice line;
    if (!replyReaderLine(reader, &line)) {
        return false;
    }
    char marker = line.data[0];
    if (line.length == 0 || marker == '\0' || strchr("+-:$=,(#_*~%>!|", marker) == NULL) {
        return failWith(reader, "Protocol error: the server does not speak RESP");
    }
    Slice rest = {line.data + 1, line.length - 1};
    reply->kind = marker == MARKER_BULK_ERROR ? REPLY_ERROR : (ReplyKind)marker;
    if (strchr("$=!*~%>|", marker) != NULL) {
        return readSized(reader, reply, marker, rest, depth);
    }
    setText(reply, rest);
    if (marker == REPLY_BOOLEAN) {
        reply->integer = sliceIs(rest, "t");
    } else if (marker == REPLY_INTEGER && !parseInt64(rest, &reply->integer)) {
        return failWith(reader, "Protocol error: bad integer");
    }
    return true;
}

bool replyReaderNext(ReplyReader *reader, Reply *reply) {
    if (readValue(reader, reply, 0)) {
        return true;
    }
    replyDiscard(reply);
    return false;
}
