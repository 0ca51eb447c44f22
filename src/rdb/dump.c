#include "rdb/dump.h"

#include "rdb/value.h"
#include "rdb/version.h"

int rdbDumpValue(const Object *object, RdbDialect dialect, Buffer *payload) {
    size_t start = payload->length;
    RdbType type = rdbTypeOf(object, dialect);
    RdbWriter writer = rdbWriterForBuffer(payload);
    rdbWriteByte(&writer, type);
    rdbWriteValue(&writer, object, type);
    rdbWriterFree(&writer);
    rdbPayloadSeal(payload, start, rdbVersionOfType(type));
    return rdbVersionOfType(type);
}

Object *rdbRestoreValue(RdbPayload payload, RdbError *error) {
    RdbReader reader;
    rdbReaderInit(&reader, (RdbSource){.memory = payload.body}, error);
    reader.version = payload.version;
    Object *object = rdbReadValue(&reader, rdbReadByte(&reader));
    if (object != NULL && (rdbValueIsEmpty(object) || rdbReaderOffset(&reader) != payload.body.length)) {
        objectFree(object);
        object = NULL;
    }
    rdbReaderFree(&reader);
    return object;
}

static bool countBytes(void *context, const void *data, size_t size) {
    (void)data;
    *(size_t *)context += size;
    return true;
}

size_t rdbValueSize(const Object *object) {
    size_t size = 0;
    Buffer scratch = {0};
    RdbWriter writer = rdbWriterForSink((RdbSink){countBytes, &size}, &scratch);
    rdbWriteValue(&writer, object, rdbTypeOf(object, RDB_DIALECT_REDIS));
    rdbWriterFlush(&writer);
    rdbWriterFree(&writer);
    bufferFree(&scratch);
    return size;
}
