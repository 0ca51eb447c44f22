#include "alloc/alloc.h"
#include "check.h"
#include "config/config.h"
#include "config/settings/encoding.h"
#include "rdb/dump.h"
#include "types/timed_hash.h"

enum {
    MOST_FIELDS = 600,
    LONGEST_VALUE = 300,
    LATEST = 1000,
    ABSENT = -1,
};

/* Field `i` is named by its number. */
static struct {
    int length; /* of its value, or ABSENT */
    int64_t deadline;
} model[MOST_FIELDS];

static Slice nameOf(int index) {
    static char text[16];
    return (Slice){text, (size_t)snprintf(text, sizeof text, "%d", index)};
}

static int indexOf(Slice name) {
    int index = 0;
    for (size_t i = 0; i < name.length; i++) {
        index = index * 10 + name.data[i] - '0';
    }
    return index;
}

/* Its bytes look like the marks that tell a long value from a deadline. */
static Slice valueOfLength(int length) {
    static char text[LONGEST_VALUE];
    memset(text, 0xff, sizeof text);
    return (Slice){text, (size_t)length};
}

static Object *createEmpty(void) {
    configSetDefaults();
    encoding_settings.hash_max_listpack_entries = 16;
    encoding_settings.hash_max_listpack_value = LONGEST_VALUE;
    for (int i = 0; i < MOST_FIELDS; i++) {
        model[i].length = ABSENT;
    }
    return hashCreate();
}

static size_t countWithin(int64_t from, int64_t horizon) {
    size_t count = 0;
    for (int i = 0; i < MOST_FIELDS; i++) {
        count += model[i].length != ABSENT && model[i].deadline >= from && model[i].deadline < horizon;
    }
    return count;
}

static void checkAgainstModel(const Object *hash) {
    MemberIterator iterator = membersIterate(hash);
    for (Member member; membersNext(&iterator, &member);) {
        int index = indexOf(member.name);
        HashField field;
        CHECK(model[index].length != ABSENT && timedHashGet(hash, nameOf(index), &field));
        CHECK(sliceEquals(member.value, valueOfLength(model[index].length)));
        CHECK(sliceEquals(member.value, field.value));
        CHECK_EQUAL(iterator.deadline, model[index].deadline);
        CHECK_EQUAL(field.deadline, model[index].deadline);
    }
    CHECK_EQUAL(membersCount(hash), countWithin(NO_DEADLINE, INT64_MAX));
    CHECK_EQUAL(objectIsTimedHash(hash), countWithin(0, INT64_MAX) > 0);
    if (objectIsTimedHash(hash)) {
        int64_t from = (int64_t)checkRandomBelow(LATEST);
        CHECK_EQUAL(countWithin(0, timedHashEarliest(hash)), 0);
        CHECK_EQUAL(membersCountLive(hash, from), membersCount(hash) - countWithin(0, from));
        CHECK_EQUAL(timedHashHasDeadlineWithin(hash, from, from + 5), countWithin(from, from + 5) > 0);
    }
}

static int64_t randomDeadline(void) {
    uint64_t dice = checkRandomBelow(LATEST * 3 / 2);
    return dice == 0 ? FIELD_DEADLINE_MAX : dice < LATEST ? (int64_t)dice : NO_DEADLINE;
}

static void changeAtRandom(Object *hash, int field_count, unsigned percent_removed) {
    static const int lengths[] = {0, 1, 6, 7, 30, 254, 255, LONGEST_VALUE};
    int index = (int)checkRandomBelow((uint64_t)field_count);
    bool exists = model[index].length != ABSENT;
    model[index].deadline = randomDeadline();
    if (checkRandomBelow(100) < percent_removed) {
        CHECK_EQUAL(timedHashRemove(hash, nameOf(index)), exists);
        model[index].length = ABSENT;
    } else if (exists && checkRandomBelow(2) == 0) {
        timedHashSetDeadline(hash, nameOf(index), model[index].deadline);
    } else {
        model[index].length = lengths[checkRandomBelow(8)];
        CHECK_EQUAL(
            timedHashSet(hash, nameOf(index), valueOfLength(model[index].length), model[index].deadline),
            !exists);
    }
}

/* Returns how many steps it took. */
static size_t removeDue(Object *hash, int64_t horizon) {
    size_t steps = 0;
    for (; timedHashMayHaveDue(hash, horizon); steps++) {
        Slice name;
        ListpackDigits digits;
        if (timedHashNextDue(hash, horizon, &name, &digits)) {
            int index = indexOf(name);
            CHECK(fieldIsDue(model[index].deadline, horizon));
            CHECK(timedHashRemove(hash, nameOf(index)));
            model[index].length = ABSENT;
        }
    }
    CHECK_EQUAL(countWithin(0, horizon), 0);
    return steps;
}

static void checkCopies(const Object *hash) {
    Object *copy = objectCopy(hash);
    checkAgainstModel(copy);
    objectFree(copy);
    const RdbDialect dialects[] = {RDB_DIALECT_REDIS, RDB_DIALECT_VALKEY};
    for (size_t i = 0; i < 2 && membersCount(hash) > 0; i++) {
        Buffer bytes = {0};
        RdbPayload payload;
        RdbError error;
        rdbDumpValue(hash, dialects[i], &bytes);
        CHECK(rdbPayloadOpen(bufferSlice(&bytes), &payload));
        copy = rdbRestoreValue(payload, &error);
        CHECK(copy != NULL);
        checkAgainstModel(copy);
        objectFree(copy);
        bufferFree(&bytes);
    }
}

/* The larger tables grow and shrink several times, and are checked in the middle of that. */
static void randomChangesMatchAModel(void) {
    static const int field_counts[] = {2, 16, 40, MOST_FIELDS};
    for (size_t i = 0; i < 4; i++) {
        Object *hash = createEmpty();
        for (int round = 0; round < 120; round++) {
            for (int step = 0; step <= field_counts[i] / 4; step++) {
                changeAtRandom(hash, field_counts[i], round % 40 < 15 ? 10 : 98);
            }
            checkAgainstModel(hash);
            if (round % 7 == 0) {
                checkCopies(hash);
                removeDue(hash, (int64_t)checkRandomBelow(LATEST));
            }
        }
        objectFree(hash);
    }
}

static void findingWhatIsDueTakesAStepForEach(void) {
    Object *hash = createEmpty();
    hashReserve(hash, MOST_FIELDS);
    for (int i = 0; i < MOST_FIELDS; i++) {
        model[i].length = 1;
        model[i].deadline = 1 + i;
        timedHashSet(hash, nameOf(i), valueOfLength(1), model[i].deadline);
    }
    CHECK_EQUAL(removeDue(hash, 1), 0);
    CHECK_EQUAL(removeDue(hash, 4), 3);
    CHECK_EQUAL(timedHashEarliest(hash), 4);
    objectFree(hash);
}

static void picksLeaveOutWhatIsDue(void) {
    for (int field_count = 10; field_count <= MOST_FIELDS; field_count *= 7) {
        Object *hash = createEmpty();
        for (int i = 0; i < field_count; i++) {
            timedHashSet(hash, nameOf(i), valueOfLength(1), 1 + i);
        }
        for (int due = 0; due <= field_count; due += field_count / 10) {
            MemberArray picks = membersPick(hash, 2, 1 + due);
            CHECK_EQUAL(picks.count, field_count - due < 2 ? field_count - due : 2);
            for (size_t i = 0; i < picks.count; i++) {
                CHECK(indexOf(picks.items[i].name) >= due);
            }
            memberArrayFree(&picks);
        }
        objectFree(hash);
    }
}

static bool adopts(const char *const *entries, size_t count, ObjectEncoding encoding) {
    Listpack *pack = listpackNew();
    for (size_t i = 0; i < count; i++) {
        pack = listpackAppend(pack, listpackText(sliceOf(entries[i])));
    }
    Object *hash = timedHashAdoptListpack(pack);
    bool is_adopted = hash != NULL;
    CHECK(!is_adopted || objectEncoding(hash) == encoding);
    objectFree(hash);
    return is_adopted;
}

#define ADOPTS(encoding, ...)                                                                                \
    adopts((const char *[]){__VA_ARGS__}, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *), encoding)

static void adoptionChecksEveryRule(void) {
    objectFree(createEmpty());
    encoding_settings.hash_max_listpack_entries = 2;
    CHECK(ADOPTS(ENCODING_TIMED_LISTPACK, "a", "v", "5", "b", "v", "0"));
    CHECK(ADOPTS(ENCODING_LISTPACK, "a", "v", "0"));
    CHECK(ADOPTS(ENCODING_TIMED_TABLE, "a", "v", "5", "b", "v", "5", "c", "v", "70368744177663"));
    CHECK(ADOPTS(ENCODING_HASHTABLE, "a", "v", "0", "b", "v", "0", "c", "v", "0"));
    CHECK(!ADOPTS(0, "a", "v"));
    CHECK(!ADOPTS(0, "a", "v", "soon"));
    CHECK(!ADOPTS(0, "a", "v", "-1"));
    CHECK(!ADOPTS(0, "a", "v", "70368744177664"));
    CHECK(!ADOPTS(0, "a", "v", "5", "a", "v", "6"));
    CHECK(!ADOPTS(0, "a", "v", "6", "b", "v", "5"));
    CHECK(!ADOPTS(0, "a", "v", "0", "b", "v", "5"));
}

/* Returns whether the body is accepted. What is must be sound, down to its last due field. */
static bool restores(Slice body, int version) {
    RdbError error;
    Object *hash = rdbRestoreValue((RdbPayload){body, version}, &error);
    bool is_accepted = hash != NULL;
    while (is_accepted && timedHashMayHaveDue(hash, INT64_MAX)) {
        Slice name;
        ListpackDigits digits;
        if (timedHashNextDue(hash, INT64_MAX, &name, &digits)) {
            name = sliceCopy(name);
            CHECK(timedHashRemove(hash, name));
            sliceFree(name);
        }
    }
    CHECK(!is_accepted || !objectIsTimedHash(hash));
    objectFree(hash);
    return is_accepted;
}

static void checkDamage(const Object *hash, RdbDialect dialect) {
    Buffer bytes = {0};
    RdbPayload payload;
    rdbDumpValue(hash, dialect, &bytes);
    CHECK(rdbPayloadOpen(bufferSlice(&bytes), &payload) && restores(payload.body, payload.version));
    for (size_t at = 0; at < payload.body.length; at++) {
        CHECK(!restores(slicePrefix(payload.body, at), payload.version));
        /* The last change brings the byte back. */
        for (int change = 0; change < 256; change++) {
            bytes.data[at] = (char)((uint8_t)bytes.data[at] + 1);
            restores(payload.body, payload.version);
        }
    }
    bufferFree(&bytes);
}

static void everyCutOrChangedByteIsRefusedOrHarmless(void) {
    for (size_t limit = 0; limit <= 3; limit += 3) {
        Object *hash = createEmpty();
        encoding_settings.hash_max_listpack_entries = limit;
        timedHashSet(hash, SLICE("a"), SLICE("text"), 4000000000000);
        timedHashSet(hash, SLICE("b"), SLICE("12"), 4000000070000);
        timedHashSet(hash, SLICE("c"), SLICE(""), NO_DEADLINE);
        checkDamage(hash, RDB_DIALECT_REDIS);
        checkDamage(hash, RDB_DIALECT_VALKEY);
        objectFree(hash);
    }
}

int main(void) {
    RUN_TEST(randomChangesMatchAModel);
    RUN_TEST(findingWhatIsDueTakesAStepForEach);
    RUN_TEST(picksLeaveOutWhatIsDue);
    RUN_TEST(adoptionChecksEveryRule);
    RUN_TEST(everyCutOrChangedByteIsRefusedOrHarmless);
    return checkSummary();
}
