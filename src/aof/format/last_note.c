/* The format line, which has the salt, lies behind a preamble of unknown length. So the salt is worked out
 * from a batch's header, and the usual reader goes on from there. */
#include "aof/format/last_note.h"

#include "aof/format/note.h"

enum {
    FIRST_SPAN = 8 << 20, /* more than a reserve */
    SPAN_GROWTH = 8,
    /* Stored values may look like notes, and each false start can cost a pass over the span. */
    MOST_STARTS = 16,
};

static Slice lineAt(FileWindow *file, uint64_t offset) {
    return slicePrefix(fileWindowAt(file, offset, AOF_LINE_SIZE), AOF_LINE_SIZE);
}

static uint64_t findLine(FileWindow *file, uint64_t offset, Slice prefix) {
    while ((offset = fileWindowFind(file, offset, file->size, '#')) < file->size &&
           !sliceStartsWith(lineAt(file, offset), prefix)) {
        offset++;
    }
    return offset;
}

/* A base does not say at which number the batches after it begin. */
static bool readItem(AofReader *reader, AofItem *item) {
    AofBatchHeader header;
    if (!reader->has_live_batch &&
        aofParseBatchHeader(lineAt(reader->file, reader->offset), reader->format.salt, &header) > 0) {
        reader->format.next_sequence = header.sequence;
    }
    return aofReadItem(reader, item);
}

/* Reads on from the note at `start`. The reader that it returns has stopped. */
static AofReader readFrom(FileWindow *file, uint64_t start, Buffer *note) {
    AofReader reader = aofReaderAt(file, start);
    const uint64_t header = findLine(file, start, SLICE(AOF_BATCH_PREFIX));
    reader.has_format = aofFormatOfHeader(lineAt(file, header), &reader.format);
    reader.follows_plain = false;
    AofNoteReader notes = {0};
    note->length = 0;
    for (AofItem item; readItem(&reader, &item);) {
        const Slice text = aofFollowNotes(&notes, &reader, &item);
        if (item.kind == AOF_ITEM_BATCH) {
            note->length = 0;
            bufferAppendSlice(note, text);
        }
    }
    if (notes.is_unchecked || (reader.verdict != AOF_SOUND && reader.verdict != AOF_TORN) ||
        aofEndWasTamperedWith(&notes, &reader)) {
        note->length = 0;
    }
    bufferFree(&notes.text);
    return reader;
}

/* A run of batches that reaches the end is the log's own. Before a torn tail, the longest run is. */
static bool searchFrom(FileWindow *file, uint64_t start, Buffer *note) {
    Buffer found = {0};
    uint64_t longest = 0;
    for (int i = 0; i < MOST_STARTS; i++) {
        start = findLine(file, start, SLICE(AOF_NOTE_PREFIX));
        if (start >= file->size) {
            break;
        }
        const AofReader reader = readFrom(file, start, &found);
        const bool has_batch = reader.has_live_batch || reader.base_end > start;
        if (has_batch && (reader.verdict == AOF_SOUND || reader.offset - start > longest)) {
            longest = reader.offset - start;
            note->length = 0;
            bufferAppendSlice(note, bufferSlice(&found));
        }
        start = reader.offset > start ? reader.offset : start + 1;
    }
    bufferFree(&found);
    return longest > 0;
}

void aofFindLastNote(FileWindow *file, Buffer *note) {
    uint64_t span = FIRST_SPAN;
    while (!searchFrom(file, file->size > span ? file->size - span : 0, note) && span < file->size) {
        span *= SPAN_GROWTH;
    }
}
