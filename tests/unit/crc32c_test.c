#include "check.h"

#include "crc32c/crc32c.h"

static uint32_t bitByBit(const uint8_t *bytes, size_t length) {
    uint32_t state = UINT32_MAX;
    for (size_t i = 0; i < length; i++) {
        state ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            state = (state >> 1) ^ (state & 1 ? 0x82f63b78 : 0);
        }
    }
    return ~state;
}

static void knownValues(void) {
    const uint8_t zeros[32] = {0};
    CHECK_EQUAL(crc32c(0, "", 0), 0);
    CHECK_EQUAL(crc32c(0, "123456789", 9), 0xe3069283);
    CHECK_EQUAL(crc32cPortable(0, "123456789", 9), 0xe3069283);
    CHECK_EQUAL(crc32c(0, zeros, sizeof zeros), 0x8a9136aa);
}

static void anyLengthAlignmentAndSplit(void) {
    static uint8_t bytes[5000];
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = (uint8_t)checkRandom();
    }
    for (int round = 0; round < 1000; round++) {
        const uint8_t *start = bytes + checkRandomBelow(16);
        const size_t length = checkRandomBelow(sizeof bytes - 16);
        const size_t split = checkRandomBelow(length + 1);
        const uint32_t expected = bitByBit(start, length);
        CHECK_EQUAL(crc32c(crc32c(0, start, split), start + split, length - split), expected);
        CHECK_EQUAL(crc32cPortable(crc32cPortable(0, start, split), start + split, length - split), expected);
    }
}

int main(void) {
    RUN_TEST(knownValues);
    RUN_TEST(anyLengthAlignmentAndSplit);
    return checkSummary();
}
