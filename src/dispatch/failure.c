#include "dispatch/failure.h"

#include "base/count_of.h"
#include "number/number.h"

/* An error that is not listed stops replication or an import, which is the safe side. */
static const char *const errors_of_data[] = {
    "WRONGTYPE ",
    "BUSYKEY ",
    "BUSYGROUP ",
    "NOGROUP ",
    "INVALIDOBJ ",
    "ERR no such key",
    "ERR The specified key does not exist",
    "ERR The XGROUP subcommand requires the key to exist",
    "ERR index out of range",
    "ERR value is not an integer",
    "ERR value is not a valid float",
    "ERR hash value is not ",
    "ERR increment or decrement would overflow",
    "ERR increment would produce NaN",
    "ERR resulting score is not a number",
    "ERR One or more scores can't be converted",
    "ERR could not decode requested zset member",
    "ERR The ID specified in XADD is equal or smaller",
    "ERR The ID specified in XSETID is smaller",
    "ERR The entries_added specified in XSETID",
    "ERR The stream has exhausted",
    "ERR Library ",
    "ERR Function ",
};

FailureKind failureKindOf(Slice error) {
    for (size_t i = 0; i < COUNT_OF(errors_of_data); i++) {
        Slice beginning = sliceOf(errors_of_data[i]);
        if (sliceEquals(slicePrefix(error, beginning.length), beginning)) {
            return FAILURE_OF_DATA;
        }
    }
    return FAILURE_OF_COMMAND;
}

Failure failureIn(Slice reply) {
    Failure gravest = {0};
    for (size_t at = 0; at < reply.length;) {
        const char *line = reply.data + at;
        const char *end = memchr(line, '\r', reply.length - at);
        Slice text = {line + 1, (size_t)(end - line) - 1};
        FailureKind kind = line[0] == '-' ? failureKindOf(text) : FAILURE_NONE;
        if (kind > gravest.kind) {
            gravest = (Failure){kind, text};
        }
        uint64_t bulk_length;
        at += text.length + 3;
        at += line[0] == '$' && parseUint64(text, &bulk_length) ? bulk_length + 2 : 0;
    }
    return gravest;
}
