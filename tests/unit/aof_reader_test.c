#include "check.h"

#include "aof/format/filler.h"
#include "aof/format/reader.h"
#include "base/buffer.h"

#include <sys/mman.h>
#include <unistd.h>

#define SET_A "*3\r\n$3\r\nSET\r\n$1\r\na\r\n$2\r\n10\r\n"
#define MULTI "*1\r\n$5\r\nMULTI\r\n"
#define EXEC "*1\r\n$4\r\nEXEC\r\n"

enum {
    SALT = 0x5a17c0de,
    SECTOR = 512
};

/* They outlive a failed check, and each test empties them first. */
static Buffer file;
static Buffer applied;

static void addFormat(uint64_t first) {
    char line[AOF_LINE_SIZE];
    bufferAppend(&file, line, aofWriteFormatLine(line, (AofFormat){SALT, first}));
}

static void startFile(uint64_t first) {
    file.length = 0;
    addFormat(first);
}

static void addBatchOf(uint64_t sequence, uint64_t synced, Slice body) {
    char line[AOF_LINE_SIZE];
    bufferAppend(&file, line, aofWriteBatchHeader(line, SALT, sequence, synced, body));
    bufferAppendSlice(&file, body);
}

static void addBatch(uint64_t sequence, uint64_t synced) {
    addBatchOf(sequence, synced, SLICE(SET_A));
}

/* A window that holds little more than it is asked for shows any use of bytes that have moved out of it. It
 * is slow, so it takes a sample of the cases. */
static bool agreesThroughNarrowWindow(size_t length, const AofReader *expected) {
    static int fd = -1;
    if (checkRandomBelow(8) != 0) {
        return true;
    }
    fd = fd < 0 ? memfd_create("log", 0) : fd;
    FileWindow window;
    if (ftruncate(fd, 0) != 0 || pwrite(fd, file.data, length, 0) != (ssize_t)length ||
        !fileWindowOpen(&window, fd)) {
        return false;
    }
    window.step = 24;
    AofReader reader = aofReaderAt(&window, 0);
    Buffer commands = {0};
    for (AofItem item; aofReadItem(&reader, &item);) {
        bufferAppendSlice(&commands, item.commands);
    }
    const bool agrees = sliceEquals(bufferSlice(&commands), bufferSlice(&applied)) &&
                        reader.verdict == expected->verdict && reader.offset == expected->offset &&
                        reader.problem_offset == expected->problem_offset;
    bufferFree(&commands);
    fileWindowClose(&window);
    return agrees;
}

/* Reads an exact copy, so that a sanitizer sees any step past its end. */
static AofReader readAll(size_t length) {
    char *copy = malloc(length > 0 ? length : 1);
    memcpy(copy, file.data, length);
    FileWindow whole = fileWindowOver((Slice){copy, length});
    AofReader reader = aofReaderAt(&whole, 0);
    applied.length = 0;
    for (AofItem item; aofReadItem(&reader, &item);) {
        bufferAppendSlice(&applied, item.commands);
    }
    free(copy);
    reader.file = NULL;
    reader.verdict = agreesThroughNarrowWindow(length, &reader) ? reader.verdict : AOF_UNREADABLE;
    return reader;
}

static AofReader readText(Slice text) {
    file.length = 0;
    bufferReserve(&file, 1);
    bufferAppendSlice(&file, text);
    return readAll(file.length);
}

static void linesHaveTheirDocumentedBytes(void) {
    startFile(1);
    addBatch(0x2b, 0x29);
    CHECK_STRING(bufferText(&file),
                 "#REDOUBT-AOF:1:5a17c0de:1:0fbafbbc\r\n#B:2b:2:1c:78c4b0b4bf1e2788\r\n" SET_A);
}

static void headersFitTheirLimit(void) {
    char line[AOF_LINE_SIZE];
    AofBatchHeader header;
    const uint64_t sequence = UINT64_MAX;
    const size_t length = aofWriteBatchHeader(line, SALT, sequence, 1, SLICE(SET_A));
    CHECK(length <= AOF_BATCH_HEADER_MAX);
    CHECK_EQUAL(aofParseBatchHeader((Slice){line, length}, SALT, &header), length);
    CHECK(header.is_authentic && header.sequence == sequence && header.synced <= 1);
}

static void everyCutIsATornTail(void) {
    startFile(7);
    size_t ends[5] = {0, file.length};
    for (size_t i = 0; i < 3; i++) {
        addBatch(7 + i, 6 + i);
        ends[i + 2] = file.length;
    }
    for (size_t length = 0, whole = 0; length <= file.length; length++) {
        whole += whole < 4 && length == ends[whole + 1];
        const AofReader reader = readAll(length);
        CHECK_EQUAL(reader.verdict, length == ends[whole] ? AOF_SOUND : AOF_TORN);
        CHECK_EQUAL(reader.offset, ends[whole]);
    }
}

static void everyChangeToSyncedBytesIsDamageOrHarmless(void) {
    startFile(5);
    addBatch(AOF_BASE_SEQUENCE, 0);
    addBatchOf(AOF_BASE_SEQUENCE, 0, SLICE(""));
    addBatch(5, 4);
    addBatch(6, 4);
    const size_t synced_length = file.length;
    addBatchOf(7, 6, SLICE(""));
    for (size_t offset = 0; offset < synced_length; offset++) {
        const char original = file.data[offset];
        for (int byte = 0; byte < 256; byte++) {
            file.data[offset] = (char)byte;
            const AofReader reader = readAll(file.length);
            const bool is_refused = reader.verdict == AOF_DAMAGED || reader.verdict == AOF_TOO_NEW;
            const bool is_whole =
                reader.verdict == AOF_SOUND && sliceEquals(bufferSlice(&applied), SLICE(SET_A SET_A SET_A));
            CHECK_THAT(is_refused || is_whole, "byte %d at offset %zu gives verdict %d", byte, offset,
                       (int)reader.verdict);
        }
        file.data[offset] = original;
    }
}

static void lostSectorsOfUnsyncedBatchesAreATornTail(void) {
    for (int round = 0; round < 2000; round++) {
        startFile(1);
        const uint64_t synced = checkRandomBelow(30);
        for (uint64_t sequence = 1; sequence <= synced; sequence++) {
            addBatch(sequence, sequence - 1);
        }
        const size_t synced_length = file.length;
        for (uint64_t sequence = synced + 1; sequence < synced + 40; sequence++) {
            bufferAppendText(&file, checkRandomBelow(3) == 0 ? "#TS:1700000000\r\n" : "");
            addBatch(sequence, synced);
        }
        uint64_t lost = checkRandom();
        for (size_t offset = synced_length; offset < file.length; offset++) {
            lost >>= offset % SECTOR == 0;
            file.data[offset] = (char)(lost & 1 ? 0 : file.data[offset]);
        }
        const AofReader reader = readAll(file.length);
        CHECK(reader.verdict == AOF_SOUND || reader.verdict == AOF_TORN);
        CHECK(reader.offset >= synced_length);
        CHECK_EQUAL(applied.length, (reader.format.next_sequence - 1) * strlen(SET_A));
    }
}

static void aTimeLineThatLostASectorIsDamageOnlyIfItWasSynced(void) {
    const Slice line = SLICE("#TS:1797846212\r\n");
    for (size_t lost = 1; lost <= line.length; lost++) {
        startFile(1);
        addBatch(1, 0);
        const size_t sound_length = file.length;
        bufferAppendSlice(&file, line);
        memset(file.data + sound_length, 0, lost);
        addBatch(2, 1);
        CHECK_EQUAL(readAll(file.length).verdict, AOF_TORN);
        CHECK_EQUAL(readAll(file.length).offset, sound_length);
        addBatch(3, 2);
        CHECK_EQUAL(readAll(file.length).verdict, AOF_DAMAGED);
    }
}

static void aMissingBatchIsDamageOnlyIfItWasSynced(void) {
    for (uint64_t synced = 1; synced <= 2; synced++) {
        startFile(1);
        addBatch(1, 0);
        const size_t gap = file.length;
        addBatch(3, synced);
        const AofReader reader = readAll(file.length);
        CHECK_EQUAL(reader.verdict, synced == 2 ? AOF_DAMAGED : AOF_TORN);
        CHECK_EQUAL(reader.offset, gap);
    }
}

static void addFillerUpTo(size_t end) {
    char line[AOF_FILLER_LINE_SIZE];
    aofWriteFillerLine(line, SALT);
    bufferAppendByte(&file, '#');
    while (file.length < end) {
        bufferAppendByte(&file, line[file.length % sizeof line]);
    }
}

static void aReserveIsSoundWhereverTheLogEnds(void) {
    for (size_t padding = 0; padding < AOF_FILLER_LINE_SIZE; padding++) {
        startFile(1);
        bufferPrintf(&file, "#%*s\r\n", (int)padding, "");
        addBatch(1, 0);
        const size_t end = file.length;
        addFillerUpTo(4 * AOF_FILLER_LINE_SIZE);
        const AofReader reader = readAll(file.length);
        CHECK_EQUAL(reader.verdict, AOF_SOUND);
        CHECK(reader.offset >= end && reader.offset <= end + 3);

        /* As release 1.0 goes on. */
        bufferAppendText(&file, "#TS:1797846212\r\n");
        addBatch(2, 1);
        CHECK_EQUAL(readAll(file.length).offset, file.length);
        CHECK_STRING(bufferText(&applied), SET_A SET_A);
    }
}

static void theLineOfNewWordsMayBeTornOverAReserve(void) {
    for (size_t kept = 1; kept < strlen(AOF_NEW_WORDS_LINE); kept++) {
        startFile(1);
        addBatch(1, 0);
        bufferPrintf(&file, "#%*s\r\n", (int)(SECTOR - kept - file.length - 3), "");
        bufferAppend(&file, AOF_NEW_WORDS_LINE, kept);
        addFillerUpTo(4 * AOF_FILLER_LINE_SIZE);
        const AofVerdict verdict = readAll(file.length).verdict;
        CHECK_THAT(verdict == AOF_TORN || verdict == AOF_SOUND, "%zu bytes give verdict %d", kept,
                   (int)verdict);
        CHECK_STRING(bufferText(&applied), SET_A);
    }
}

/* Each sector holds the filler still, or the batches that went over it. Whole commands lie at every offset.
 */
static void sectorsThatKeptTheirFillerExposeNoCommand(void) {
    enum {
        SECTORS = 5
    };
    Buffer body = {0};
    while (body.length < 700) {
        bufferAppendText(&body, SET_A);
    }
    for (size_t padding = 0; padding < 64; padding++) {
        startFile(1);
        bufferPrintf(&file, "#%*s\r\n", 400 + (int)padding, "");
        const size_t synced_length = file.length;
        char before[SECTORS * AOF_FILLER_LINE_SIZE];
        char after[sizeof before];
        addFillerUpTo(sizeof before);
        memcpy(before, file.data, sizeof before);
        file.length = synced_length;
        addBatchOf(1, 0, bufferSlice(&body));
        bufferAppendText(&file, "#TS:1797846212\r\n");
        addBatchOf(2, 0, bufferSlice(&body));
        addFillerUpTo(sizeof after);
        memcpy(after, file.data, sizeof after);
        for (unsigned written = 0; written < 1U << SECTORS; written++) {
            for (size_t at = 0; at < sizeof after; at++) {
                file.data[at] = (written >> (at / AOF_FILLER_LINE_SIZE) & 1) != 0 ? after[at] : before[at];
            }
            const AofReader reader = readAll(file.length);
            CHECK(reader.verdict == AOF_SOUND || reader.verdict == AOF_TORN);
            CHECK_EQUAL(applied.length, (reader.format.next_sequence - 1) * body.length);
        }
    }
    bufferFree(&body);
}

static void aChangedByteBeforeAReserveIsDamage(void) {
    startFile(1);
    const size_t start = file.length;
    addBatch(1, 0);
    const size_t end = file.length;
    addBatch(2, 1);
    addFillerUpTo(AOF_FILLER_LINE_SIZE);
    for (size_t offset = start; offset < end; offset++) {
        const char original = file.data[offset];
        file.data[offset] = aofFillerByte(SALT, offset);
        CHECK_EQUAL(readAll(file.length).verdict, AOF_DAMAGED);
        file.data[offset] = original;
    }
}

static void aStoredValueCannotPassForAHeader(void) {
    char forged[AOF_LINE_SIZE];
    const Slice value = {forged, aofWriteBatchHeader(forged, SALT + 1, 9, 8, SLICE(""))};
    Buffer body = {0};
    bufferPrintf(&body, "*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$%zu\r\n%.*s\r\n", value.length, SLICE_FORMAT(value));
    startFile(1);
    addBatchOf(1, 0, bufferSlice(&body));
    bufferFree(&body);
    CHECK_EQUAL(readAll(file.length - 1).verdict, AOF_TORN);
}

static void plainTransactionsAreAllOrNothing(void) {
    readText(SLICE(SET_A MULTI SET_A "#TS:5\r\n" SET_A EXEC));
    CHECK_STRING(bufferText(&applied), SET_A MULTI SET_A SET_A EXEC);
    for (size_t length = strlen(SET_A) + 1; length < file.length; length++) {
        const AofReader reader = readAll(length);
        CHECK_EQUAL(reader.verdict, AOF_TORN);
        CHECK_EQUAL(reader.offset, strlen(SET_A));
        CHECK_STRING(bufferText(&applied), SET_A);
    }
}

static void plainBytesAreTornOnlyAtTheEnd(void) {
    CHECK_EQUAL(readText(SLICE("")).verdict, AOF_SOUND);
    CHECK_EQUAL(readText(SLICE(SET_A "# a remark\n" SET_A)).verdict, AOF_SOUND);
    CHECK_EQUAL(readText(SLICE(SET_A "\0\0\0")).verdict, AOF_TORN);
    CHECK_EQUAL(readText(SLICE(SET_A "*3\r\n$3\r\nSE\0\0\0\0\0\0")).verdict, AOF_TORN);
    CHECK_EQUAL(readText(SLICE(SET_A "SET a 1\r\n")).verdict, AOF_DAMAGED);
    CHECK_EQUAL(readText(SLICE(SET_A "*0\r\n")).verdict, AOF_DAMAGED);
    CHECK_EQUAL(readText(SLICE("*1\r\n$2\r\nPING\r\n" SET_A)).verdict, AOF_DAMAGED);
    CHECK_EQUAL(readText(SLICE("*1\r\n$99999999999999999999\r\n")).verdict, AOF_DAMAGED);
    CHECK_EQUAL(readText(SLICE(SET_A "\0\0\0" SET_A SET_A SET_A)).verdict, AOF_DAMAGED);
    CHECK_EQUAL(readText(SLICE("#REDOUBT-AOF:2:anything\r\n")).verdict, AOF_TOO_NEW);
}

static void aPlainLengthThatSwallowsLaterBatchesIsDamage(void) {
    readText(SLICE("*2\r\n$3\r\nDEL\r\n$99999\r\nk\r\n"));
    addFormat(1);
    addBatch(1, 0);
    CHECK_EQUAL(readAll(file.length).verdict, AOF_DAMAGED);
}

int main(void) {
    RUN_TEST(linesHaveTheirDocumentedBytes);
    RUN_TEST(headersFitTheirLimit);
    RUN_TEST(everyCutIsATornTail);
    RUN_TEST(everyChangeToSyncedBytesIsDamageOrHarmless);
    RUN_TEST(lostSectorsOfUnsyncedBatchesAreATornTail);
    RUN_TEST(aTimeLineThatLostASectorIsDamageOnlyIfItWasSynced);
    RUN_TEST(aMissingBatchIsDamageOnlyIfItWasSynced);
    RUN_TEST(aReserveIsSoundWhereverTheLogEnds);
    RUN_TEST(theLineOfNewWordsMayBeTornOverAReserve);
    RUN_TEST(sectorsThatKeptTheirFillerExposeNoCommand);
    RUN_TEST(aChangedByteBeforeAReserveIsDamage);
    RUN_TEST(aStoredValueCannotPassForAHeader);
    RUN_TEST(plainTransactionsAreAllOrNothing);
    RUN_TEST(plainBytesAreTornOnlyAtTheEnd);
    RUN_TEST(aPlainLengthThatSwallowsLaterBatchesIsDamage);
    return checkSummary();
}
