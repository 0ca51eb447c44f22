#include "alloc/alloc.h"
#include "check.h"
#include "resp/encode.h"
#include "resp/request.h"

static const RespLimits limits = {.bulk_length = 1000, .argument_count = 100};
static RespArguments arguments;
static RespRequest request;

static RespStatus parse(Slice input) {
    memFree(request.storage);
    request.storage = NULL;
    arguments.count = 0;
    return respParseRequest(input, &limits, &(RespProgress){0}, &arguments, &request);
}

static void requestsSplitAtAnyByteParseAlike(void) {
    char noise[300];
    for (unsigned round = 0; round < 300; round++) {
        for (size_t i = 0; i < sizeof noise; i++) {
            noise[i] = "\r\n$*1a"[checkRandomBelow(6)];
        }
        Slice argv[12];
        size_t argc = 1 + checkRandomBelow(12);
        for (size_t i = 0; i < argc; i++) {
            argv[i] = (Slice){noise + i, checkRandomBelow(checkRandomBelow(2) ? 12 : 250)};
        }
        Buffer bytes = {0};
        respAppendCommand(&bytes, argc, argv);
        RespProgress progress = {0};
        arguments.count = 0;
        for (size_t length = 0; length < bytes.length; length += 1 + checkRandomBelow(3)) {
            CHECK_EQUAL(
                respParseRequest((Slice){bytes.data, length}, &limits, &progress, &arguments, &request),
                RESP_INCOMPLETE);
            CHECK(arguments.count == 0 && progress.wanted_length <= bytes.length);
        }
        CHECK_EQUAL(respParseRequest(bufferSlice(&bytes), &limits, &progress, &arguments, &request),
                    RESP_COMPLETE);
        CHECK(request.is_canonical && request.length == bytes.length && request.argc == argc);
        for (size_t i = 0; i < argc; i++) {
            CHECK(sliceEquals(arguments.items[i], argv[i]));
        }
        bufferFree(&bytes);
    }
}

static void inlineWordsMayBeQuoted(void) {
    CHECK_EQUAL(parse(SLICE("set  \"a\\x41\\n b\" 'it\\'s \\n' \"\"\r\nrest")), RESP_COMPLETE);
    CHECK_EQUAL(request.argc, 4);
    CHECK(sliceEquals(arguments.items[1], SLICE("aA\n b")));
    CHECK(sliceEquals(arguments.items[2], SLICE("it's \\n")));
    CHECK_EQUAL(arguments.items[3].length, 0);
    CHECK(!request.is_canonical);
}

static void oddLineEndsAreAcceptedButNotCanonical(void) {
    CHECK_EQUAL(parse(SLICE("*1\r\n$1\r\naXY")), RESP_COMPLETE);
    CHECK(!request.is_canonical);
    CHECK_EQUAL(parse(SLICE("*1\rX$1\r\na\r\n")), RESP_COMPLETE);
    CHECK(!request.is_canonical);
    CHECK_EQUAL(parse(SLICE("*-3\r\n")), RESP_COMPLETE);
    CHECK_EQUAL(request.argc, 0);
}

static void faultsAreNamed(void) {
    static const char *const cases[][2] = {
        {"*x\r\n", "invalid multibulk length"},        {"*01\r\n", "invalid multibulk length"},
        {"*101\r\n", "invalid multibulk length"},      {"*1\r\n+a\r\n", "expected '$', got '+'"},
        {"*1\r\n$-1\r\n", "invalid bulk length"},      {"*1\r\n$1001\r\n", "invalid bulk length"},
        {"get \"a\n", "unbalanced quotes in request"}, {"get 'a'b\n", "unbalanced quotes in request"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        CHECK_EQUAL(parse(sliceOf(cases[i][0])), RESP_INVALID);
        CHECK_STRING(request.error, cases[i][1]);
    }
}

int main(void) {
    RUN_TEST(requestsSplitAtAnyByteParseAlike);
    RUN_TEST(inlineWordsMayBeQuoted);
    RUN_TEST(oddLineEndsAreAcceptedButNotCanonical);
    RUN_TEST(faultsAreNamed);
    memFree(request.storage);
    respArgumentsFree(&arguments);
    return checkSummary();
}
