#include "aof/format/note.h"

#include "crc32c/crc32c.h"

#define NEXT_PREFIX "#+"

enum {
    CHECK_DIGITS = AOF_NOTE_CHECK_DIGITS,
    TEXT_PER_LINE = 1000,
    SECTOR_SIZE = 512,
};

static void writeCheck(char digits[static CHECK_DIGITS], Slice text, uint32_t salt, uint32_t body_check,
                       uint64_t anchor) {
    uint32_t check = crc32c(salt ^ body_check ^ (uint32_t)anchor, text.data, text.length);
    for (size_t i = CHECK_DIGITS; i > 0; i--, check >>= 4) {
        digits[i - 1] = "0123456789abcdef"[check & 15];
    }
}

void aofWriteNote(Buffer *out, Slice text, uint32_t salt, uint32_t body_check, uint64_t anchor) {
    char check[CHECK_DIGITS];
    writeCheck(check, text, salt, body_check, anchor);
    bufferAppendText(out, AOF_NOTE_PREFIX);
    bufferAppend(out, check, sizeof check);
    bufferAppendByte(out, ':');
    for (size_t at = 0; at < text.length; at += TEXT_PER_LINE) {
        bufferAppendText(out, at > 0 ? "\r\n" NEXT_PREFIX : "");
        bufferAppendSlice(out, slicePrefix(sliceFrom(text, at), TEXT_PER_LINE));
    }
    bufferAppendText(out, "\r\n");
}

static void takeComment(AofNoteReader *notes, Slice line, size_t offset) {
    const size_t first_text_at = strlen(AOF_NOTE_PREFIX) + CHECK_DIGITS + 1;
    line = slicePrefix(line, line.length - strlen("\r\n"));
    if (sliceStartsWith(line, SLICE(AOF_NOTE_PREFIX)) && line.length >= first_text_at) {
        notes->is_open = true;
        notes->offset = offset;
        notes->text.length = 0;
        memcpy(notes->check, line.data + strlen(AOF_NOTE_PREFIX), CHECK_DIGITS);
        bufferAppendSlice(&notes->text, sliceFrom(line, first_text_at));
    } else if (notes->is_open && sliceStartsWith(line, SLICE(NEXT_PREFIX))) {
        bufferAppendSlice(&notes->text, sliceFrom(line, strlen(NEXT_PREFIX)));
    }
}

static Slice closeNote(AofNoteReader *notes, const AofReader *reader, uint32_t body_check) {
    const bool is_base = !reader->has_live_batch;
    const Slice text = bufferSlice(&notes->text);
    char check[CHECK_DIGITS];
    writeCheck(check, text, reader->format.salt, body_check,
               is_base ? notes->offset : reader->format.next_sequence - 1);
    const bool matches = memcmp(check, notes->check, sizeof check) == 0;
    notes->is_open = false;
    notes->is_unchecked |= is_base && !matches;
    return matches ? text : SLICE("");
}

Slice aofFollowNotes(AofNoteReader *notes, const AofReader *reader, const AofItem *item) {
    if (item->kind == AOF_ITEM_COMMENT) {
        const size_t length = item->commands_offset - item->offset;
        takeComment(notes, slicePrefix(fileWindowAt(reader->file, item->offset, length), length),
                    item->offset);
    }
    notes->is_unchecked |= item->kind == AOF_ITEM_PLAIN;
    return item->kind == AOF_ITEM_BATCH && notes->is_open ? closeNote(notes, reader, item->body_check)
                                                          : SLICE("");
}

/* A crash ends a file after a whole write or at a sector's edge, and leaves zeros for the sectors it loses.
 */
bool aofEndWasTamperedWith(const AofNoteReader *notes, const AofReader *reader) {
    const size_t size = reader->file->size;
    return (notes->is_open || reader->offset < size) && size % SECTOR_SIZE != 0 &&
           fileWindowFind(reader->file, reader->offset, size, '\0') == size;
}
