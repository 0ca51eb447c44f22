#include "rdb/payload.h"

#include "base/byte_order.h"
#include "crc64/crc64.h"
#include "rdb/format.h"

enum {
    VERSION_SIZE = 2,
    FOOTER_SIZE = VERSION_SIZE + RDB_CHECKSUM_SIZE,
};

static void appendFixed(Buffer *buffer, uint64_t value, size_t size) {
    storeLittleEndian((uint8_t *)bufferReserve(buffer, size), value, size);
    buffer->length += size;
}

void rdbPayloadSeal(Buffer *buffer, size_t start) {
    appendFixed(buffer, RDB_VERSION_WRITTEN, VERSION_SIZE);
    appendFixed(buffer, crc64(0, buffer->data + start, buffer->length - start), RDB_CHECKSUM_SIZE);
}

bool rdbPayloadOpen(Slice payload, Slice *body) {
    if (payload.length < FOOTER_SIZE) {
        return false;
    }
    *body = slicePrefix(payload, payload.length - FOOTER_SIZE);
    const uint8_t *footer = (const uint8_t *)payload.data + body->length;
    uint64_t version = loadLittleEndian(footer, VERSION_SIZE);
    uint64_t checksum = loadLittleEndian(footer + VERSION_SIZE, RDB_CHECKSUM_SIZE);
    return version <= RDB_VERSION_NEWEST && checksum == crc64(0, payload.data, body->length + VERSION_SIZE);
}

bool rdbPayloadIsNewerThanOurs(Slice payload) {
    const uint8_t *footer = (const uint8_t *)payload.data + payload.length - FOOTER_SIZE;
    return loadLittleEndian(footer, VERSION_SIZE) > RDB_VERSION_WRITTEN;
}
