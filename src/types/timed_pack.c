#include "types/timed_pack.h"

#include "alloc/alloc.h"

/* Copies the name and value of each field, into a listpack with another number of entries to a field. */
static Listpack *restride(Listpack *old, size_t old_stride, size_t stride) {
    ListpackValue *values = memAlloc(listpackCount(old) / old_stride * stride * sizeof *values);
    size_t count = 0;
    for (ListpackPos pos = listpackFirst(old); pos;) {
        values[count++] = listpackRead(old, &pos);
        values[count++] = listpackRead(old, &pos);
        if (stride == TIMED_PACK_STRIDE) {
            values[count++] = listpackInteger(0);
        } else {
            pos = listpackNext(old, pos);
        }
    }
    Listpack *pack = listpackSplice(listpackNew(), LISTPACK_END, 0, values, count);
    memFree(values);
    listpackFree(old);
    return pack;
}

Listpack *timedPackFromPlain(Listpack *plain) {
    return restride(plain, 2, TIMED_PACK_STRIDE);
}

Listpack *timedPackToPlain(Listpack *pack) {
    return restride(pack, TIMED_PACK_STRIDE, 2);
}

static ListpackPos skipNameAndValue(const Listpack *pack, ListpackPos pos) {
    return listpackNext(pack, listpackNext(pack, pos));
}

bool timedPackIsValid(const Listpack *pack) {
    if (!listpackIsUnique(pack, TIMED_PACK_STRIDE)) {
        return false;
    }
    int64_t previous = 0;
    for (ListpackPos pos = listpackFirst(pack); pos;) {
        pos = skipNameAndValue(pack, pos);
        ListpackValue stored = listpackRead(pack, &pos);
        if (stored.data != NULL || stored.integer < 0 || stored.integer > FIELD_DEADLINE_MAX) {
            return false;
        }
        int64_t deadline = stored.integer != 0 ? stored.integer : INT64_MAX;
        if (deadline < previous) {
            return false;
        }
        previous = deadline;
    }
    return true;
}

int64_t timedPackReadDeadline(const Listpack *pack, ListpackPos *pos) {
    int64_t stored = listpackRead(pack, pos).integer;
    return stored != 0 ? stored : NO_DEADLINE;
}

int64_t timedPackDeadlineAt(const Listpack *pack, ListpackPos pos) {
    if (!pos) {
        return NO_DEADLINE;
    }
    pos = skipNameAndValue(pack, pos);
    return timedPackReadDeadline(pack, &pos);
}

ListpackPos timedPackFind(const Listpack *pack, Slice name) {
    return listpackFind(pack, listpackFirst(pack), name, TIMED_PACK_STRIDE);
}

ListpackPos timedPackSeek(const Listpack *pack, int64_t time) {
    ListpackPos pos = listpackFirst(pack);
    while (pos) {
        ListpackPos next = skipNameAndValue(pack, pos);
        int64_t deadline = timedPackReadDeadline(pack, &next);
        if (deadline == NO_DEADLINE || deadline >= time) {
            break;
        }
        pos = next;
    }
    return pos;
}

Listpack *timedPackSet(Listpack *pack, ListpackPos found, Slice name, Slice value, int64_t deadline) {
    if (found && timedPackDeadlineAt(pack, found) == deadline) {
        return listpackReplace(pack, listpackNext(pack, found), listpackText(value));
    }
    if (found) {
        pack = listpackDelete(pack, found, TIMED_PACK_STRIDE);
    }
    bool has_deadline = deadline != NO_DEADLINE;
    ListpackValue field[] = {listpackText(name), listpackText(value),
                             listpackInteger(has_deadline ? deadline : 0)};
    return listpackSplice(pack, has_deadline ? timedPackSeek(pack, deadline) : LISTPACK_END, 0, field,
                          TIMED_PACK_STRIDE);
}
