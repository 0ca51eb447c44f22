/* The input is what a client sends. A request must parse alike whether it arrives whole or in pieces. */
#include "alloc/alloc.h"
#include "fuzz.h"
#include "resp/encode.h"
#include "resp/request.h"

static const RespLimits LIMITS = {.bulk_length = 1 << 20, .argument_count = 1 << 20};

typedef struct Parse {
    RespStatus status;
    RespRequest request;
    Buffer encoded; /* the arguments, written out again */
} Parse;

static Parse parseInPieces(Slice input, size_t piece_size) {
    Parse parse = {.status = RESP_INCOMPLETE};
    RespProgress progress = {0};
    RespArguments arguments = {0};
    for (size_t size = 0; size < input.length && parse.status == RESP_INCOMPLETE;) {
        size += piece_size;
        parse.status =
            respParseRequest(slicePrefix(input, size), &LIMITS, &progress, &arguments, &parse.request);
    }
    if (parse.status == RESP_COMPLETE) {
        REQUIRE(parse.request.argc == arguments.count);
        respAppendCommand(&parse.encoded, arguments.count, arguments.items);
        memFree(parse.request.storage);
    }
    respArgumentsFree(&arguments);
    return parse;
}

/* Returns the length of the first request, or 0 if there is none. */
static size_t checkRequest(Slice input) {
    Parse whole = parseInPieces(input, input.length);
    Parse pieces = parseInPieces(input, 1 + input.length % 7);
    REQUIRE(whole.status == pieces.status);
    REQUIRE(sliceEquals(bufferSlice(&whole.encoded), bufferSlice(&pieces.encoded)));
    size_t length = 0;
    if (whole.status == RESP_COMPLETE) {
        length = whole.request.length;
        REQUIRE(length > 0 && length <= input.length && length == pieces.request.length);
        REQUIRE(!whole.request.is_canonical || whole.request.argc == 0 ||
                sliceEquals(slicePrefix(input, length), bufferSlice(&whole.encoded)));
    }
    bufferFree(&whole.encoded);
    bufferFree(&pieces.encoded);
    return length;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    for (size_t done = 0, length = 1; done < size && length > 0; done += length) {
        length = checkRequest((Slice){(const char *)data + done, size - done});
    }
    return 0;
}
