#include "crc64/crc64.h"

#include "check.h"

static void givesTheStandardCheckValue(void) {
    CHECK(crc64(0, "123456789", 9) == UINT64_C(0xe9c6d914c4b8d9ca));
    CHECK(crc64Portable(0, "123456789", 9) == UINT64_C(0xe9c6d914c4b8d9ca));
}

static void everyLengthAlignmentAndSplitAgrees(void) {
    unsigned char bytes[1100];
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = (unsigned char)checkRandom();
    }
    for (size_t size = 0; size <= 1024; size++) {
        const unsigned char *start = bytes + checkRandomBelow(64);
        uint64_t bytewise = 0;
        for (size_t i = 0; i < size; i++) {
            bytewise = crc64Portable(bytewise, start + i, 1);
        }
        size_t split = checkRandomBelow(size + 1);
        CHECK(crc64Portable(0, start, size) == bytewise);
        CHECK(crc64(0, start, size) == bytewise);
        CHECK(crc64(crc64(0, start, split), start + split, size - split) == bytewise);
    }
}

int main(void) {
    RUN_TEST(givesTheStandardCheckValue);
    RUN_TEST(everyLengthAlignmentAndSplitAgrees);
    return checkSummary();
}
