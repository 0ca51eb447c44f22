#include "alloc/alloc.h"
#include "check.h"
#include "config/settings/encoding.h"
#include "types/hash.h"
#include "types/set.h"

enum {
    NAME_COUNT = 120,
    LONGEST_TEXT = 300,
    ABSENT = -1
};

static char names[NAME_COUNT][LONGEST_TEXT];
/* For each name, the length of its value, or ABSENT. */
static int model[NAME_COUNT];

static Slice valueOfLength(int length) {
    static const char text[LONGEST_TEXT] = "1234567890123456789012";
    return (Slice){text, (size_t)length};
}

/* Integers first, then short texts, then two texts around the longest one-byte length. Each begins with
 * its own index. */
static void prepare(void) {
    encoding_settings = (EncodingSettings){.hash_max_listpack_entries = 16,
                                           .hash_max_listpack_value = 20,
                                           .set_max_intset_entries = 24,
                                           .set_max_listpack_entries = 16,
                                           .set_max_listpack_value = 20};
    for (int i = 0; i < NAME_COUNT; i++) {
        int width = i < NAME_COUNT - 2 ? i % 2 * (i > 30) * 6 : 254 + i % 2;
        snprintf(names[i], LONGEST_TEXT, "%-*d", width, i);
        model[i] = ABSENT;
    }
}

static size_t indexOf(Slice name) {
    size_t index = 0;
    for (size_t i = 0; i < name.length && name.data[i] != ' '; i++) {
        index = index * 10 + (size_t)(name.data[i] - '0');
    }
    CHECK(index < NAME_COUNT && sliceEquals(name, sliceOf(names[index])));
    return index;
}

static size_t modelCount(void) {
    size_t count = 0;
    for (size_t i = 0; i < NAME_COUNT; i++) {
        count += model[i] != ABSENT;
    }
    return count;
}

/* Returns whether the member was seen for the first time. */
static bool checkMember(Member member, bool *seen) {
    size_t index = indexOf(member.name);
    CHECK(model[index] != ABSENT && sliceEquals(member.value, valueOfLength(model[index])));
    bool is_new = !seen[index];
    seen[index] = true;
    return is_new;
}

static size_t countNew(MemberArray array, bool *seen) {
    size_t count = 0;
    for (size_t i = 0; i < array.count; i++) {
        count += checkMember(array.items[i], seen);
    }
    memberArrayFree(&array);
    return count;
}

static void checkAgainstModel(const Object *object) {
    size_t count = modelCount();
    CHECK_EQUAL(membersCount(object), count);

    bool iterated[NAME_COUNT] = {false};
    Member member;
    MemberIterator iterator = membersIterate(object);
    for (size_t i = 0; i < count; i++) {
        CHECK(membersNext(&iterator, &member) && checkMember(member, iterated));
    }
    CHECK(!membersNext(&iterator, &member));
    if (count > 0) {
        checkMember(membersRandom(object, &iterator.digits), iterated);
    }

    size_t wanted = checkRandomBelow(count + 3);
    CHECK_EQUAL(countNew(membersPick(object, wanted, NOTHING_DUE), (bool[NAME_COUNT]){false}),
                wanted < count ? wanted : count);
}

static void changeSet(Object *set, size_t index, bool adds) {
    Slice name = sliceOf(names[index]);
    CHECK_EQUAL(setContains(set, name), model[index] != ABSENT);
    CHECK_EQUAL(adds ? setAdd(set, name) : setRemove(set, name), adds == (model[index] == ABSENT));
    model[index] = adds ? 0 : ABSENT;
}

static void changeHash(Object *hash, size_t index, bool adds) {
    Slice name = sliceOf(names[index]);
    Slice value;
    ListpackDigits digits;
    CHECK_EQUAL(hashGet(hash, name, &value, &digits), model[index] != ABSENT);
    CHECK(model[index] == ABSENT || sliceEquals(value, valueOfLength(model[index])));
    int length = (int)(checkRandomBelow(40) ? checkRandomBelow(21) : 250 + checkRandomBelow(10));
    CHECK_EQUAL(adds ? hashSet(hash, name, valueOfLength(length)) : hashRemove(hash, name),
                adds == (model[index] == ABSENT));
    model[index] = adds ? length : ABSENT;
}

/* Returns a bit for each encoding that was met. */
static unsigned runRounds(Object *(*create)(void), void (*change)(Object *, size_t, bool)) {
    size_t memory_before = memUsed();
    unsigned encodings = 0;
    for (int round = 0; round < 40; round++) {
        prepare();
        size_t range = round % 4 ? 1 + checkRandomBelow(NAME_COUNT) : NAME_COUNT;
        Object *object = create();
        for (int step = 0; step < 200; step++) {
            change(object, checkRandomBelow(range), checkRandomBelow(4) > 0);
            checkAgainstModel(object);
            encodings |= 1U << objectEncoding(object);
        }
        Object *copy = objectCopy(object);
        objectFree(object);
        checkAgainstModel(copy);
        objectFree(copy);
    }
    CHECK_EQUAL(memUsed(), memory_before);
    return encodings;
}

static void randomSetChangesMatchAModel(void) {
    CHECK_EQUAL(runRounds(setCreate, changeSet),
                1U << ENCODING_INTSET | 1U << ENCODING_LISTPACK | 1U << ENCODING_HASHTABLE);
}

static void randomHashChangesMatchAModel(void) {
    CHECK_EQUAL(runRounds(hashCreate, changeHash), 1U << ENCODING_LISTPACK | 1U << ENCODING_HASHTABLE);
}

static Listpack *packOfRange(int64_t count, int64_t modulus) {
    Listpack *pack = listpackNew();
    for (int64_t i = 0; i < count; i++) {
        pack = listpackAppend(pack, listpackInteger(i % modulus));
    }
    return pack;
}

static void checkAdopted(Object *object, ObjectEncoding encoding, size_t count) {
    CHECK(object != NULL);
    CHECK_EQUAL(objectEncoding(object), encoding);
    CHECK_EQUAL(membersCount(object), count);
    objectFree(object);
}

static void adoptionRefusesRepeatsAndAppliesTheLimits(void) {
    prepare();
    CHECK(setAdoptListpack(packOfRange(5, 4)) == NULL);
    CHECK(hashAdoptListpack(packOfRange(6, 4)) == NULL);
    CHECK(hashAdoptListpack(packOfRange(3, 9)) == NULL);
    checkAdopted(setAdoptListpack(packOfRange(16, 99)), ENCODING_LISTPACK, 16);
    checkAdopted(setAdoptListpack(packOfRange(17, 99)), ENCODING_HASHTABLE, 17);
    checkAdopted(hashAdoptListpack(packOfRange(32, 99)), ENCODING_LISTPACK, 16);
    checkAdopted(hashAdoptListpack(packOfRange(34, 99)), ENCODING_HASHTABLE, 17);
    Listpack *long_value = listpackAppend(packOfRange(1, 9), listpackText(valueOfLength(21)));
    checkAdopted(hashAdoptListpack(long_value), ENCODING_HASHTABLE, 1);
}

int main(void) {
    RUN_TEST(randomSetChangesMatchAModel);
    RUN_TEST(randomHashChangesMatchAModel);
    RUN_TEST(adoptionRefusesRepeatsAndAppliesTheLimits);
    return checkSummary();
}
