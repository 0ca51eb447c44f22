#include "rdb/scripts.h"

#include "alloc/alloc.h"
#include "rdb/format.h"
#include "rdb/payload.h"
#include "rdb/reader.h"
#include "rdb/version.h"
#include "rdb/writer.h"

static RdbScriptHooks script_hooks;

void rdbTextsAdd(RdbTexts *texts, Slice text) {
    if (texts->count == texts->capacity) {
        texts->capacity = texts->capacity * 2 + 4;
        texts->items = memRealloc(texts->items, texts->capacity * sizeof(Slice));
    }
    texts->items[texts->count++] = sliceCopy(text);
}

void rdbTextsFree(RdbTexts *texts) {
    for (size_t i = 0; i < texts->count; i++) {
        sliceFree(texts->items[i]);
    }
    memFree(texts->items);
    *texts = (RdbTexts){0};
}

void rdbSetScriptHooks(RdbScriptHooks hooks) {
    script_hooks = hooks;
}

void rdbListLibraries(RdbTexts *libraries) {
    if (script_hooks.list_libraries != NULL) {
        script_hooks.list_libraries(libraries);
    }
}

bool rdbLibrariesAreClassic(void) {
    return script_hooks.needs_later_lua == NULL || !script_hooks.needs_later_lua();
}

bool rdbInstallCode(const RdbTexts *libraries, const RdbTexts *scripts, Buffer *error) {
    if (script_hooks.replace_libraries == NULL) {
        if (libraries->count + scripts->count == 0) {
            return true;
        }
        bufferAppendText(error, "scripting is not available");
        return false;
    }
    /* Scripts go first: one more cached script is harmless if the libraries are then refused. */
    for (size_t i = 0; i < scripts->count; i++) {
        if (!script_hooks.load_script(scripts->items[i], error)) {
            return false;
        }
    }
    return script_hooks.replace_libraries(libraries, error);
}

void rdbDumpLibraries(const RdbTexts *libraries, Buffer *payload) {
    size_t start = payload->length;
    RdbWriter writer = rdbWriterForBuffer(payload);
    for (size_t i = 0; i < libraries->count; i++) {
        rdbWriteByte(&writer, RDB_OPCODE_FUNCTION);
        rdbWriteString(&writer, libraries->items[i]);
    }
    rdbWriterFree(&writer);
    rdbPayloadSeal(payload, start, RDB_VERSION_CLASSIC);
}

static const char *parseLibrary(RdbReader *reader, RdbTexts *libraries) {
    uint8_t opcode = rdbReadByte(reader);
    if (opcode == RDB_OPCODE_FUNCTION_DRAFT) {
        return "Pre-GA function format not supported";
    }
    if (opcode != RDB_OPCODE_FUNCTION) {
        return "given type is not a function";
    }
    rdbTextsAdd(libraries, rdbReadString(reader));
    return reader->failed ? "Failed loading library payload" : NULL;
}

const char *rdbParseLibraries(Slice payload, RdbTexts *libraries) {
    RdbPayload opened;
    if (!rdbPayloadOpen(payload, &opened)) {
        return "DUMP payload version or checksum are wrong";
    }
    RdbError error;
    RdbReader reader;
    rdbReaderInit(&reader, (RdbSource){.memory = opened.body}, &error);
    const char *problem = NULL;
    while (problem == NULL && rdbReaderOffset(&reader) < opened.body.length) {
        problem = parseLibrary(&reader, libraries);
    }
    rdbReaderFree(&reader);
    return problem;
}
