#include "commands/zset/combine.h"

#include <math.h>
#include <stdlib.h>

#include "types/members.h"
#include "types/set.h"

typedef struct {
    const Object *object;
    union {
        ZsetIterator sorted;
        MemberIterator plain;
    };
} InputIterator;

static InputIterator iterateInput(const ZsetInput *input) {
    InputIterator iterator = {.object = input->object};
    if (input->object != NULL && objectType(input->object) == OBJECT_ZSET) {
        iterator.sorted = zsetIterate(input->object);
    } else if (input->object != NULL) {
        iterator.plain = membersIterate(input->object);
    }
    return iterator;
}

static bool nextOfInput(InputIterator *iterator, ZsetEntry *entry) {
    if (iterator->object == NULL) {
        return false;
    }
    if (objectType(iterator->object) == OBJECT_ZSET) {
        return zsetNext(&iterator->sorted, entry);
    }
    Member member;
    if (!membersNext(&iterator->plain, &member)) {
        return false;
    }
    *entry = (ZsetEntry){member.name, 1};
    return true;
}

static bool findInInput(const ZsetInput *input, Slice member, double *score) {
    if (input->object == NULL) {
        return false;
    }
    *score = 1;
    return objectType(input->object) == OBJECT_ZSET ? zsetScore(input->object, member, score)
                                                    : setContains(input->object, member);
}

/* The order of a sum decides its rounding, so ties must fall the same way in every run. */
static int compareLengths(const void *left, const void *right) {
    const ZsetInput *a = left;
    const ZsetInput *b = right;
    if (a->length != b->length) {
        return a->length < b->length ? -1 : 1;
    }
    return (a->position > b->position) - (a->position < b->position);
}

static double zeroIfNan(double value) {
    return isnan(value) ? 0 : value;
}

static double weigh(Aggregate aggregate, double score, const ZsetInput *input) {
    return aggregate == AGGREGATE_COUNT ? input->weight : score * input->weight;
}

static double fold(Aggregate aggregate, double so_far, double score) {
    switch (aggregate) {
    case AGGREGATE_MIN:
        return score < so_far ? score : so_far;
    case AGGREGATE_MAX:
        return score > so_far ? score : so_far;
    default:
        return zeroIfNan(so_far + score);
    }
}

static void include(ZsetBuilder *builder, ZsetEntry entry, Aggregate aggregate) {
    bool is_new;
    double *score = zsetBuilderScore(builder, entry.member, &is_new);
    *score = is_new ? entry.score : fold(aggregate, *score, entry.score);
}

ZsetBuilder *combineUnion(ZsetInput *inputs, size_t count, Aggregate aggregate) {
    qsort(inputs, count, sizeof *inputs, compareLengths);
    ZsetBuilder *builder = zsetBuilderCreate(inputs[count - 1].length);
    for (size_t i = 0; i < count; i++) {
        InputIterator iterator = iterateInput(&inputs[i]);
        ZsetEntry entry;
        while (nextOfInput(&iterator, &entry)) {
            entry.score = zeroIfNan(weigh(aggregate, entry.score, &inputs[i]));
            include(builder, entry, aggregate);
        }
    }
    return builder;
}

/* Steps to the next member of the first input that all the others have, with its combined score. */
static bool nextCommon(InputIterator *iterator, const ZsetInput *inputs, size_t count, Aggregate aggregate,
                       ZsetEntry *entry) {
    while (nextOfInput(iterator, entry)) {
        entry->score = zeroIfNan(weigh(aggregate, entry->score, &inputs[0]));
        size_t holders = 1;
        double score;
        for (; holders < count && findInInput(&inputs[holders], entry->member, &score); holders++) {
            entry->score = fold(aggregate, entry->score, weigh(aggregate, score, &inputs[holders]));
        }
        if (holders == count) {
            return true;
        }
    }
    return false;
}

ZsetBuilder *combineIntersection(ZsetInput *inputs, size_t count, Aggregate aggregate) {
    qsort(inputs, count, sizeof *inputs, compareLengths);
    ZsetBuilder *builder = zsetBuilderCreate(0);
    InputIterator iterator = iterateInput(&inputs[0]);
    ZsetEntry entry;
    while (nextCommon(&iterator, inputs, count, aggregate, &entry)) {
        include(builder, entry, aggregate);
    }
    return builder;
}

size_t countIntersection(ZsetInput *inputs, size_t count, size_t limit) {
    qsort(inputs, count, sizeof *inputs, compareLengths);
    InputIterator iterator = iterateInput(&inputs[0]);
    ZsetEntry entry;
    size_t common = 0;
    while (common < limit && nextCommon(&iterator, inputs, count, AGGREGATE_SUM, &entry)) {
        common++;
    }
    return common;
}

static bool isInAny(const ZsetInput *inputs, size_t count, Slice member) {
    double score;
    for (size_t i = 0; i < count; i++) {
        if (findInInput(&inputs[i], member, &score)) {
            return true;
        }
    }
    return false;
}

/* Either looks each member of the first input up in the others, or copies it and walks the others, whichever
 * takes fewer steps. */
ZsetBuilder *combineDifference(ZsetInput *inputs, size_t count) {
    size_t total_length = 0;
    for (size_t i = 0; i < count; i++) {
        total_length += inputs[i].length;
    }
    bool looks_up = inputs[0].length * count / 2 <= total_length;
    ZsetBuilder *builder = zsetBuilderCreate(0);
    InputIterator iterator = iterateInput(&inputs[0]);
    ZsetEntry entry;
    while (nextOfInput(&iterator, &entry)) {
        if (!looks_up || !isInAny(inputs + 1, count - 1, entry.member)) {
            include(builder, entry, AGGREGATE_SUM);
        }
    }
    for (size_t i = 1; !looks_up && i < count; i++) {
        iterator = iterateInput(&inputs[i]);
        while (nextOfInput(&iterator, &entry)) {
            zsetBuilderRemove(builder, entry.member);
        }
    }
    return builder;
}
