#include "check.h"
#include "repl/backlog.h"
#include "repl/watermark.h"

enum {
    LONGEST_APPEND = 300000
};

static char byteAt(uint64_t offset) {
    return (char)(offset % 251);
}

static void appendNext(size_t length) {
    static char bytes[LONGEST_APPEND];
    for (size_t i = 0; i < length; i++) {
        bytes[i] = byteAt(backlog_end + i);
    }
    backlogAppend((Slice){bytes, length});
}

static void checkHoldsFrom(uint64_t offset) {
    struct iovec pieces[3];
    for (size_t count; (count = backlogView(offset, backlog_end, pieces, 3)) > 0;) {
        for (size_t i = 0; i < count; i++) {
            const char *bytes = pieces[i].iov_base;
            CHECK_EQUAL(bytes[0], byteAt(offset));
            offset += pieces[i].iov_len;
            CHECK_EQUAL(bytes[pieces[i].iov_len - 1], byteAt(offset - 1));
        }
    }
    CHECK_EQUAL(offset, backlog_end);
}

static void theBacklogKeepsWhatWasNotTrimmed(void) {
    static const size_t lengths[] = {0, 1, 40, 65535, 65536, LONGEST_APPEND};
    for (int round = 0; round < 4; round++) {
        uint64_t start = round == 0 ? 0 : checkRandomBelow(UINT64_C(1) << 50);
        backlogReset(start);
        for (int step = 0; step < 100; step++) {
            appendNext(lengths[checkRandomBelow(sizeof lengths / sizeof *lengths)]);
            if (step > 50 && checkRandomBelow(4) == 0) {
                start = checkRandomBelow(3) == 0 ? backlog_end
                                                 : start + checkRandomBelow(backlog_end - start + 1);
                backlogTrim(start);
            }
            CHECK_EQUAL(backlogStart(), start);
            CHECK(backlogMemory() <= backlog_end - start + 2 * 65536);
            checkHoldsFrom(start);
        }
    }
    backlogReset(0);
    CHECK_EQUAL(backlogMemory(), 0);
}

/* Ticket n covers the offsets up to 10 * n. */
static void aWatermarkNeverPassesTheLogAndCatchesUp(void) {
    Watermark mark = {0};
    uint64_t passed = 0;
    uint64_t newest = 0;
    for (int step = 0; step < 5000; step++) {
        newest += checkRandomBelow(2);
        passed += checkRandomBelow(30) == 0 ? checkRandomBelow(newest - passed + 1) : 0;
        uint64_t before = mark.reached;
        watermarkAdvance(&mark, (Milestone){newest, 10 * newest}, passed);
        CHECK(before <= mark.reached && mark.reached <= 10 * passed);
    }
    CHECK(mark.reached > 0);
    watermarkAdvance(&mark, (Milestone){newest, 10 * newest}, newest);
    CHECK_EQUAL(mark.reached, 10 * newest);
}

int main(void) {
    RUN_TEST(theBacklogKeepsWhatWasNotTrimmed);
    RUN_TEST(aWatermarkNeverPassesTheLogAndCatchesUp);
    return checkSummary();
}
