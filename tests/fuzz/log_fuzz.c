/* The input is a log without a preamble. A torn tail, once cut off, must leave a sound log. */
#include "aof/format/reader.h"
#include "base/buffer.h"
#include "fuzz.h"

static AofReader readAll(Slice file) {
    FileWindow window = fileWindowOver(file);
    AofReader reader = aofReaderAt(&window, 0);
    size_t previous = 0;
    for (AofItem item; aofReadItem(&reader, &item); previous = reader.offset) {
        REQUIRE(item.offset >= previous && item.offset < reader.offset && reader.offset <= file.length);
        REQUIRE(item.commands_offset >= item.offset &&
                item.commands_offset + item.commands.length == reader.offset);
        REQUIRE(item.commands.length == 0 || item.commands.data == file.data + item.commands_offset);
    }
    reader.file = NULL;
    return reader;
}

static void checkLog(Slice file) {
    AofReader reader = readAll(file);
    if (reader.verdict == AOF_SOUND) {
        REQUIRE(reader.offset == file.length);
        return;
    }
    REQUIRE(reader.problem != NULL && reader.problem_offset <= file.length);
    if (reader.verdict == AOF_TORN) {
        REQUIRE(readAll(slicePrefix(file, reader.offset)).verdict == AOF_SOUND);
    }
}

/* A fuzzer cannot forge checksums, so the input is also put between batches that have good ones. */
static void checkBetweenBatches(Slice input) {
    const AofFormat format = {.salt = 1, .next_sequence = 1};
    const Slice body = SLICE("*2\r\n$3\r\nDEL\r\n$1\r\nk\r\n");
    char line[AOF_LINE_SIZE];
    Buffer file = {0};
    bufferAppend(&file, line, aofWriteFormatLine(line, format));
    bufferAppend(&file, line, aofWriteBatchHeader(line, format.salt, 1, 0, body));
    bufferAppendSlice(&file, body);
    bufferAppendSlice(&file, input);
    bufferAppend(&file, line,
                 aofWriteBatchHeader(line, format.salt, 2 + input.length % 2, input.length % 3, body));
    bufferAppendSlice(&file, body);
    checkLog(bufferSlice(&file));
    bufferFree(&file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Slice input = {(const char *)data, size};
    checkLog(input);
    checkBetweenBatches(input);
    return 0;
}
