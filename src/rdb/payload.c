#include "rdb/payload.h"

#include "base/byte_order.h"
#include "crc64/crc64.h"
#include "rdb/version.h"

enum {
    VERSION_SIZE = 2,
    FOOTER_SIZE = VERSION_SIZE + RDB_CHECKSUM_SIZE,
};

static void appendFixed(Buffer *buffer, uint64_t value, size_t size) {
    storeLittleEndian((uint8_t *)bufferReserve(buffer, size), value, size);
    buffer->length += size;
}

void rdbPayloadSeal(Buffer *buffer, size_t start, int version) {
    appendFixed(buffer, (uint64_t)version, VERSION_SIZE);
    appendFixed(buffer, crc64(0, buffer->data + start, buffer->length - start), RDB_CHECKSUM_SIZE);
}

bool rdbPayloadOpen(Slice bytes, RdbPayload *payload) {
    if (bytes.length < FOOTER_SIZE) {
        return false;
    }
    payload->body = slicePrefix(bytes, bytes.length - FOOTER_SIZE);
    const uint8_t *footer = (const uint8_t *)bytes.data + payload->body.length;
    payload->version = (int)loadLittleEndian(footer, VERSION_SIZE);
    uint64_t checksum = loadLittleEndian(footer + VERSION_SIZE, RDB_CHECKSUM_SIZE);
    return rdbVersionIsKnown(payload->version) &&
           checksum == crc64(0, bytes.data, bytes.length - RDB_CHECKSUM_SIZE);
}
