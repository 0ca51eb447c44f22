#include "repl/place/kinds.h"

#include "aof/format/frame.h"
#include "base/count_of.h"

enum {
    /* In "*3\r\n$7\r\nPUBLISH". All the names below have one digit of length. */
    NAME_LENGTH_AT = 5,
    NAME_AT = 8,
    SHORTEST_NAME = 4,
};

static const struct {
    const char *name;
    StreamKind kind;
} known[] = {
    {"ping", STREAM_SIGNAL},     {"replconf", STREAM_SIGNAL}, {"publish", STREAM_SIGNAL},
    {"spublish", STREAM_SIGNAL}, {"select", STREAM_CONTEXT},  {"multi", STREAM_CONTEXT},
    {"exec", STREAM_CONTEXT},    {"pfcount", STREAM_CONTEXT},
};

StreamKind streamKindOf(Slice bytes) {
    size_t length = bytes.length > NAME_AT ? (size_t)(bytes.data[NAME_LENGTH_AT] - '0') : 0;
    if (length < SHORTEST_NAME || bytes.data[NAME_LENGTH_AT - 1] != '$') {
        return STREAM_WRITE;
    }
    Slice name = slicePrefix(sliceFrom(bytes, NAME_AT), length);
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if ((name.data[0] | ' ') == known[i].name[0] && sliceIs(name, known[i].name)) {
            return aofFrameCommand(bytes).length == bytes.length ? known[i].kind : STREAM_WRITE;
        }
    }
    return STREAM_WRITE;
}
