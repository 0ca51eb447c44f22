#include "commands/bitmap/access.h"

#include "commands/arguments.h"
#include "config/settings/net.h"
#include "dispatch/call.h"
#include "net/reply.h"
#include "number/number.h"
#include "types/string.h"

bool argumentBitOffset(Client *client, Slice text, unsigned field_width, uint64_t *offset) {
    bool in_fields = field_width > 0 && text.length > 0 && text.data[0] == '#';
    /* What was once accepted must replay, even if the limit is lower now. */
    bool is_limited = !dispatchHasRunBefore();
    int64_t number = 0;
    if (!parseInt64(sliceFrom(text, in_fields), &number) || number < 0 ||
        (in_fields && __builtin_mul_overflow(number, (int64_t)field_width, &number)) ||
        (is_limited && (uint64_t)number / 8 >= net_settings.proto_max_bulk_len)) {
        replyError(client, "ERR bit offset is not an integer or out of range");
        return false;
    }
    *offset = (uint64_t)number;
    return true;
}

bool bitmapForRead(Client *client, Slice key, Slice *bytes) {
    Object *object;
    if (!lookupForRead(client, key, OBJECT_STRING, &object)) {
        return false;
    }
    *bytes = object != NULL ? stringValue(object) : (Slice){NULL, 0};
    return true;
}

bool bitmapForWrite(Client *client, uint64_t last_bit, WritableBitmap *bitmap) {
    Object *object;
    if (!lookupForWrite(client, client->argv[1], OBJECT_STRING, &object)) {
        return false;
    }
    if (object == NULL) {
        object = dbSetString(client->db, client->argv[1], SLICE(""), NO_DEADLINE);
    }
    size_t old_length = stringValue(object).length;
    bitmap->has_grown = last_bit / 8 >= old_length;
    bitmap->length = bitmap->has_grown ? last_bit / 8 + 1 : old_length;
    bitmap->bytes = stringBytes(dbResizeString(client->db, object, bitmap->length));
    return true;
}
