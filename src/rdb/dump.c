#include "rdb/dump.h"

#include "rdb/payload.h"
#include "rdb/value.h"

void rdbDumpValue(const Object *object, Buffer *payload) {
    size_t start = payload->length;
    RdbWriter writer = rdbWriterForBuffer(payload);
    rdbWriteByte(&writer, rdbTypeOf(object));
    rdbWriteValue(&writer, object);
    rdbWriterFree(&writer);
    rdbPayloadSeal(payload, start);
}

Object *rdbRestoreValue(Slice body) {
    RdbError error;
    RdbReader reader;
    rdbReaderInit(&reader, (RdbSource){.memory = body}, &error);
    Object *object = rdbReadValue(&reader, rdbReadByte(&reader));
    if (object != NULL && (rdbValueIsEmpty(object) || rdbReaderOffset(&reader) != body.length)) {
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
    rdbWriteValue(&writer, object);
    rdbWriterFlush(&writer);
    rdbWriterFree(&writer);
    bufferFree(&scratch);
    return size;
}
