#include "check.h"
#include "intset/intset.h"

static void wideningKeepsTheKnownLayout(void) {
    bool added;
    Intset *set = intsetAdd(intsetAdd(intsetNew(), 5, &added), -2, &added);
    CHECK_BYTES(set, intsetBytes(set), "\2\0\0\0\2\0\0\0\xfe\xff\5\0", 12);
    set = intsetAdd(set, 65536, &added);
    CHECK_BYTES(set, intsetBytes(set), "\4\0\0\0\3\0\0\0\xfe\xff\xff\xff\5\0\0\0\0\0\1\0", 20);
    intsetFree(set);
}

static void randomChangesMatchFlags(void) {
    static const int64_t values[] = {INT64_MIN, -2147483649, INT32_MIN, -32769,    -32768,     -1,       0, 1,
                                     32767,     32768,       99999,     INT32_MAX, 2147483648, INT64_MAX};
    enum {
        VALUE_COUNT = sizeof values / sizeof *values
    };
    for (int round = 0; round < 300; round++) {
        bool present[VALUE_COUNT] = {false};
        Intset *set = intsetNew();
        for (int step = 0; step < 40; step++) {
            size_t pick = checkRandomBelow(VALUE_COUNT);
            bool adding = checkRandomBelow(3) > 0;
            bool changed;
            set = adding ? intsetAdd(set, values[pick], &changed) : intsetRemove(set, values[pick], &changed);
            CHECK_EQUAL(changed, present[pick] != adding);
            present[pick] = adding;
            size_t count = 0;
            for (size_t i = 0; i < VALUE_COUNT; i++) {
                CHECK_EQUAL(intsetContains(set, values[i]), present[i]);
                if (present[i]) {
                    CHECK_EQUAL(intsetGet(set, count++), values[i]);
                }
            }
            CHECK_EQUAL(intsetCount(set), count);
            CHECK(intsetValidate(set, intsetBytes(set)));
        }
        intsetFree(set);
    }
}

static void malformedBytesAreRefused(void) {
    CHECK(intsetValidate("\2\0\0\0\2\0\0\0\1\0\2\0", 12));
    CHECK(!intsetValidate("\2\0\0\0\2\0\0\0\2\0\1\0", 12));
    CHECK(!intsetValidate("\2\0\0\0\2\0\0\0\1\0\1\0", 12));
    CHECK(!intsetValidate("\2\0\0\0\3\0\0\0\1\0\2\0", 12));
    CHECK(!intsetValidate("\1\0\0\0\4\0\0\0\1\2\3\4", 12));
    CHECK(!intsetValidate("\4\0\0\0\1\0\0\x40\1\0\2\0", 12));
    CHECK(!intsetValidate("\2\0\0\0", 4));
}

int main(void) {
    RUN_TEST(wideningKeepsTheKnownLayout);
    RUN_TEST(randomChangesMatchFlags);
    RUN_TEST(malformedBytesAreRefused);
    return checkSummary();
}
