#include "check.h"
#include "listpack/listpack.h"

enum {
    MODEL_CAPACITY = 64,
    LONGEST_TEXT = 16500
};

static Slice textOf(const char *text) {
    return (Slice){text, strlen(text)};
}

static Listpack *packOf(const char *const *texts, size_t count) {
    Listpack *pack = listpackNew();
    for (size_t i = 0; i < count; i++) {
        pack = listpackAppend(pack, listpackText(textOf(texts[i])));
    }
    return pack;
}

static void everyEncodingHasItsKnownBytes(void) {
    const char *texts[] = {"a", "", "127", "-1", "4096", "-32769", "8388608", "-9223372036854775808", "07"};
    const char expected[] = "\x2e\0\0\0\x09\0"
                            "\x81\x61\x02"
                            "\x80\x01"
                            "\x7f\x01"
                            "\xdf\xff\x02"
                            "\xf1\0\x10\x03"
                            "\xf2\xff\x7f\xff\x04"
                            "\xf3\0\0\x80\0\x05"
                            "\xf4\0\0\0\0\0\0\0\x80\x09"
                            "\x82\x30\x37\x03"
                            "\xff";
    Listpack *pack = packOf(texts, 9);
    CHECK_BYTES(pack, listpackBytes(pack), expected, sizeof expected - 1);
    listpackFree(pack);
}

static void onlyCanonicalNumbersBecomeIntegers(void) {
    const char *strings[] = {
        "", "-", "-0", "+1", "01", " 1", "1 ", "1.0", "9223372036854775808", "-9223372036854775809"};
    for (size_t i = 0; i < sizeof strings / sizeof *strings; i++) {
        CHECK(listpackText(textOf(strings[i])).data != NULL);
    }
    CHECK(listpackText(textOf("0")).data == NULL);
    CHECK_EQUAL(listpackText(textOf("9223372036854775807")).integer, INT64_MAX);
}

static ListpackValue randomValue(void) {
    static char letters[LONGEST_TEXT + 8];
    if (!letters[0]) {
        for (size_t i = 0; i < sizeof letters; i++) {
            letters[i] = (char)('a' + i % 23);
        }
    }
    if (checkRandomBelow(2)) {
        return listpackInteger((int64_t)checkRandom() >> checkRandomBelow(64));
    }
    static const size_t edges[] = {0, 0, 0, 4, 60, 122, 4092, 16374};
    size_t length = edges[checkRandomBelow(8)] + checkRandomBelow(8);
    return (ListpackValue){.data = letters + checkRandomBelow(8), .length = length};
}

static bool sameValue(ListpackValue a, ListpackValue b) {
    if (!a.data || !b.data) {
        return a.data == b.data && a.integer == b.integer;
    }
    return a.length == b.length && memcmp(a.data, b.data, a.length) == 0;
}

static void checkAgainstModel(const Listpack *pack, const ListpackValue *model, size_t count) {
    CHECK(listpackValidate(pack, listpackBytes(pack)));
    CHECK_EQUAL(listpackCount(pack), count);
    ListpackPos forward = listpackFirst(pack);
    ListpackPos backward = listpackLast(pack);
    for (size_t i = 0; i < count; i++) {
        CHECK_EQUAL(listpackSeek(pack, (int64_t)i), forward);
        CHECK(sameValue(listpackRead(pack, &forward), model[i]));
        CHECK(sameValue(listpackGet(pack, backward), model[count - 1 - i]));
        backward = listpackPrev(pack, backward);
    }
    CHECK(!forward && !backward);

    ListpackValue wanted = count && checkRandomBelow(2) ? model[checkRandomBelow(count)] : randomValue();
    size_t stride = 1 + checkRandomBelow(2);
    size_t index = 0;
    while (index < count && !sameValue(model[index], wanted)) {
        index += stride;
    }
    ListpackDigits digits;
    CHECK_EQUAL(listpackFind(pack, listpackFirst(pack), listpackValueText(wanted, &digits), stride),
                listpackSeek(pack, (int64_t)index));
}

static void randomSplicesMatchAnArray(void) {
    ListpackValue model[MODEL_CAPACITY + 4];
    size_t count = 0;
    Listpack *pack = listpackNew();
    for (int step = 0; step < 3000; step++) {
        size_t at = checkRandomBelow(count + 1);
        size_t asked = checkRandomBelow(4);
        size_t removed = asked < count - at ? asked : count - at;
        size_t added = count < MODEL_CAPACITY ? checkRandomBelow(4) : 0;
        memmove(model + at + added, model + at + removed, (count - at - removed) * sizeof *model);
        for (size_t i = 0; i < added; i++) {
            model[at + i] = randomValue();
        }
        pack = listpackSplice(pack, listpackSeek(pack, (int64_t)at), asked, model + at, added);
        count = count - removed + added;
        checkAgainstModel(pack, model, count);

        Listpack *joined = listpackDelete(listpackCopy(pack), listpackSeek(pack, (int64_t)at), SIZE_MAX);
        joined = listpackAppendFrom(joined, pack, listpackSeek(pack, (int64_t)at));
        CHECK_BYTES(joined, listpackBytes(joined), pack, listpackBytes(pack));
        listpackFree(joined);
    }
    listpackFree(pack);
}

static void countsBeyondTheHeaderFieldAreRight(void) {
    static ListpackValue zeros[70000];
    Listpack *pack = listpackSplice(listpackNew(), LISTPACK_END, 0, zeros, 70000);
    CHECK(listpackValidate(pack, listpackBytes(pack)));
    CHECK_EQUAL(listpackCount(pack), 70000);
    pack = listpackDelete(pack, listpackFirst(pack), 69000);
    CHECK(listpackValidate(pack, listpackBytes(pack)));
    CHECK_EQUAL(listpackCount(pack), 1000);
    listpackFree(pack);
}

static void damagedBytesAreRefusedOrStillWalkable(void) {
    const char *texts[] = {"field", "12", "-70000", "", "5000000000", "other"};
    Listpack *pack = packOf(texts, 6);
    int refused = 0;
    for (int round = 0; round < 20000; round++) {
        size_t size = listpackBytes(pack) - (checkRandomBelow(4) ? 0 : checkRandomBelow(20));
        uint8_t *bytes = memcpy(malloc(size), pack, size);
        bytes[0] = (uint8_t)size;
        bytes[size - 1] = 0xFF;
        bytes[checkRandomBelow(size)] = (uint8_t)checkRandom();
        Listpack *loaded = listpackFromBytes(bytes, size);
        free(bytes);
        refused += !loaded;
        if (!loaded) {
            continue;
        }
        size_t count = 0;
        for (ListpackPos pos = listpackLast(loaded); pos; pos = listpackPrev(loaded, pos)) {
            count++;
        }
        CHECK_EQUAL(count, listpackCount(loaded));
        listpackFree(loaded);
    }
    CHECK(refused > 10000 && refused < 20000);
    listpackFree(pack);
}

static void aNumberStoredAsTextEqualsTheNumber(void) {
    for (int64_t count = 4; count <= 40; count += 36) {
        Listpack *pack = listpackAppend(listpackNew(), (ListpackValue){.data = "1", .length = 1});
        for (int64_t i = 2; i < count; i++) {
            pack = listpackAppend(pack, listpackInteger(i));
        }
        CHECK(listpackIsUnique(pack, 1));
        CHECK(!listpackIsUnique(pack, 2));
        pack = listpackAppend(pack, listpackInteger(1));
        CHECK_EQUAL(listpackFind(pack, listpackFirst(pack), textOf("1"), 1), listpackFirst(pack));
        CHECK(!listpackIsUnique(pack, 1));
        CHECK(listpackIsUnique(pack, 2));
        listpackFree(pack);
    }
}

int main(void) {
    RUN_TEST(everyEncodingHasItsKnownBytes);
    RUN_TEST(onlyCanonicalNumbersBecomeIntegers);
    RUN_TEST(randomSplicesMatchAnArray);
    RUN_TEST(countsBeyondTheHeaderFieldAreRight);
    RUN_TEST(damagedBytesAreRefusedOrStillWalkable);
    RUN_TEST(aNumberStoredAsTextEqualsTheNumber);
    return checkSummary();
}
