#include "aof/rewrite/base.h"

#include "aof/append/feed.h"
#include "aof/format/note.h"
#include "aof/rewrite/rebuild.h"
#include "config/settings/aof.h"
#include "os/clock.h"
#include "rdb/save.h"
#include "rdb/survey.h"

typedef struct BaseWriter {
    AofDraft *draft;
    const AofBaseOptions *options;
} BaseWriter;

static bool writePiece(void *context, const void *data, size_t size) {
    const BaseWriter *writer = context;
    const AofBaseOptions *options = writer->options;
    return aofDraftWrite(writer->draft, (Slice){data, size}) &&
           (!options->between_writes || options->between_writes(options->context));
}

static bool writeBatch(void *context, Slice commands) {
    const BaseWriter *writer = context;
    if (writer->options->checksummed) {
        char line[AOF_LINE_SIZE];
        const size_t length =
            aofWriteBatchHeader(line, writer->options->format.salt, AOF_BASE_SEQUENCE, 0, commands);
        if (!aofDraftWrite(writer->draft, (Slice){line, length})) {
            return false;
        }
    }
    return writePiece(context, commands.data, commands.length);
}

/* Each note gets an empty batch. */
static bool writeNote(void *context, Slice text) {
    const BaseWriter *writer = context;
    const uint32_t salt = writer->options->format.salt;
    Buffer lines = {0};
    aofWriteNote(&lines, text, salt, aofBodyCheck(salt, SLICE("")), writer->draft->size);
    const bool ok = aofDraftWrite(writer->draft, bufferSlice(&lines)) && writeBatch(context, SLICE(""));
    bufferFree(&lines);
    return ok;
}

static bool writeNotes(BaseWriter *writer) {
    return !writer->options->checksummed || aofDescribeBase(writeNote, writer);
}

static bool writeLeadInAt(AofDraft *draft, const AofBaseOptions *options, int64_t unix_seconds) {
    char lines[2 * AOF_LINE_SIZE];
    size_t length = options->checksummed ? aofWriteFormatLine(lines, options->format) : 0;
    if (unix_seconds != 0 && (options->checksummed || aof_settings.aof_timestamp_enabled)) {
        length += aofWriteTimeLine(lines + length, unix_seconds);
    }
    return aofDraftWrite(draft, (Slice){lines, length});
}

bool aofWriteLeadIn(AofDraft *draft, const AofBaseOptions *options) {
    return writeLeadInAt(draft, options, 0) && writeNotes(&(BaseWriter){.draft = draft, .options = options});
}

bool aofWriteBase(AofDraft *draft, const AofBaseOptions *options) {
    BaseWriter writer = {.draft = draft, .options = options};
    const int64_t second = clockUnixMilliseconds() / 1000;
    if (aof_settings.aof_use_rdb_preamble) {
        const RdbSink sink = {.write = writePiece, .context = &writer};
        return rdbSave(sink, &(RdbSaveOptions){.aof_preamble = true}) &&
               writeLeadInAt(draft, options, second) && writeNotes(&writer);
    }
    /* The empty batch at the end shows that a fault before it is no torn tail. */
    return writeLeadInAt(draft, options, second) &&
           (rdbDataIsClassic() || aofDraftWrite(draft, SLICE(AOF_NEW_WORDS_LINE))) &&
           aofRebuildDatabases(writeBatch, &writer) && writeBatch(&writer, SLICE("")) && writeNotes(&writer);
}
