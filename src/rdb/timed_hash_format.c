#include "rdb/timed_hash_format.h"

#include "types/timed_hash.h"

enum {
    SMALLEST_FIELD = 4
};

static int64_t readRedisDeadline(RdbReader *reader, int64_t origin) {
    uint64_t number = rdbReadLength(reader);
    if (number == 0) {
        return NO_DEADLINE;
    }
    if (origin < 0 || origin > FIELD_DEADLINE_MAX || number - 1 > (uint64_t)(FIELD_DEADLINE_MAX - origin)) {
        rdbFail(reader, "the deadline of a field is out of range");
        return NO_DEADLINE;
    }
    return fieldDeadlineNearest(origin + (int64_t)number - 1);
}

static int64_t readValkeyDeadline(RdbReader *reader) {
    int64_t time = rdbReadFixed(reader, sizeof time);
    if (time < -1) {
        rdbFail(reader, "the deadline of a field is negative");
    }
    return time < 0 ? NO_DEADLINE : fieldDeadlineNearest(time);
}

void rdbReadTimedFields(RdbReader *reader, RdbType type, Object *hash) {
    bool is_of_redis = type == RDB_TYPE_HASH_WITH_DEADLINES;
    int64_t origin = is_of_redis ? rdbReadFixed(reader, sizeof origin) : 0;
    uint64_t left = rdbReadLength(reader);
    hashReserve(hash, rdbPlausibleCount(reader, left, SMALLEST_FIELD));
    Buffer kept = {0};
    for (; left > 0 && !reader->failed; left--) {
        int64_t deadline = is_of_redis ? readRedisDeadline(reader, origin) : NO_DEADLINE;
        Slice name = rdbReadHeldString(reader);
        Slice value = rdbReadString(reader);
        if (!is_of_redis) {
            /* The next read may move the value. */
            kept.length = 0;
            bufferAppendSlice(&kept, value);
            value = value.length > 0 ? bufferSlice(&kept) : SLICE("");
            deadline = readValkeyDeadline(reader);
        }
        if (!timedHashSet(hash, name, value, deadline)) {
            rdbFail(reader, "a field of a hash repeats");
        }
    }
    bufferFree(&kept);
}

void rdbWriteTimedFields(RdbWriter *writer, RdbType type, const Object *hash) {
    bool is_of_redis = type == RDB_TYPE_HASH_WITH_DEADLINES;
    int64_t origin = timedHashEarliest(hash);
    if (is_of_redis) {
        rdbWriteFixed(writer, (uint64_t)origin, sizeof origin);
    }
    rdbWriteLength(writer, membersCount(hash));
    MemberIterator iterator = membersIterate(hash);
    for (Member member; membersNext(&iterator, &member);) {
        int64_t deadline = iterator.deadline;
        if (is_of_redis) {
            rdbWriteLength(writer, deadline != NO_DEADLINE ? (uint64_t)(deadline - origin) + 1 : 0);
        }
        rdbWriteString(writer, member.name);
        rdbWriteString(writer, member.value);
        if (!is_of_redis) {
            rdbWriteFixed(writer, deadline != NO_DEADLINE ? (uint64_t)deadline : UINT64_MAX, sizeof deadline);
        }
    }
}
