#include "lzf/lzf.h"

#include "check.h"

enum {
    LARGEST = 40000
};

static unsigned char original[LARGEST];
static unsigned char compressed[LARGEST + LARGEST / 16];

/* Literals from a small or large alphabet, mixed with copies from near and far. */
static void fillWithRepeats(size_t size) {
    uint64_t alphabet = 1 + checkRandomBelow(256);
    for (size_t done = 0; done < size;) {
        size_t distance = done > 0 && checkRandomBelow(2) ? 1 + checkRandomBelow(done) : 0;
        for (size_t run = 1 + checkRandomBelow(checkRandomBelow(2) ? 8 : 600); run > 0 && done < size;
             run--) {
            original[done] =
                distance > 0 ? original[done - distance] : (unsigned char)checkRandomBelow(alphabet);
            done++;
        }
    }
}

/* The output is allocated at its exact size, so that the sanitizer sees any overrun. */
static bool expandsToOriginal(size_t compressed_size, size_t size) {
    unsigned char *output = malloc(size);
    bool same =
        lzfDecompress(compressed, compressed_size, output, size) && memcmp(output, original, size) == 0;
    free(output);
    return same;
}

static void randomDataComesBack(void) {
    for (int round = 0; round < 600; round++) {
        size_t size = 2 + checkRandomBelow(round % 4 == 0 ? LARGEST - 2 : 300);
        fillWithRepeats(size);
        size_t compressed_size = lzfCompress(original, size, compressed, sizeof compressed);
        CHECK(compressed_size > 0 && size <= compressed_size * LZF_MAX_EXPANSION);
        CHECK(expandsToOriginal(compressed_size, size));
        CHECK(!expandsToOriginal(compressed_size, size - 1));
        CHECK(!expandsToOriginal(compressed_size - 1, size));
        CHECK_EQUAL(lzfCompress(original, size, compressed, compressed_size - 1), 0);
    }
}

static void repeatsShrink(void) {
    memset(original, 'x', LARGEST);
    size_t size = lzfCompress(original, LARGEST, compressed, sizeof compressed);
    CHECK(size > 0 && size < LARGEST / 80);
}

static void eachKindOfItemIsDecoded(void) {
    static const unsigned char items[] = {0x01, 'a', 'b', 0x20, 0x01, 0xE0, 0x01, 0x00};
    char output[15];
    CHECK(lzfDecompress(items, sizeof items, output, sizeof output));
    CHECK_BYTES(output, sizeof output, "ababaaaaaaaaaaa", 15);
}

static void aMatchBeforeTheStartIsRefused(void) {
    static const unsigned char items[] = {0x00, 'a', 0x20, 0x01};
    char output[4];
    CHECK(!lzfDecompress(items, sizeof items, output, sizeof output));
}

int main(void) {
    RUN_TEST(randomDataComesBack);
    RUN_TEST(repeatsShrink);
    RUN_TEST(eachKindOfItemIsDecoded);
    RUN_TEST(aMatchBeforeTheStartIsRefused);
    return checkSummary();
}
