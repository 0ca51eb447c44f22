/* A note: a checked text that stands before a batch, and says something of the data after that batch. Other
 * programs take it for comments.
 *
 *     #N1:CHECK:TEXT     its first line
 *     #+TEXT             more of it, since Redis refuses a # line of 1,024 bytes
 *
 * The check covers the text, the batch's own check and its sequence number, so a note counts for that batch
 * alone. In a base the note's offset stands in for the number, and shows if anything before it was removed.
 */
#pragma once

#include "aof/format/reader.h"
#include "base/buffer.h"

enum {
    AOF_NOTE_CHECK_DIGITS = 8
};

/* The text is printable. `anchor` is the sequence number, or the offset. */
void aofWriteNote(Buffer *out, Slice text, uint32_t salt, uint32_t body_check, uint64_t anchor);

/* Zeroed, it is at the start of a log. */
typedef struct AofNoteReader {
    bool is_open; /* a note has begun, and its batch has yet to come */
    size_t offset;
    char check[AOF_NOTE_CHECK_DIGITS];
    Buffer text;
    /* The log has commands that no check covers, or its base was changed. No later note can vouch for that.
     */
    bool is_unchecked;
} AofNoteReader;

/* Takes each item that the reader has just given. For a batch it returns the text of its note, valid until
 * the next call, and otherwise nothing. */
Slice aofFollowNotes(AofNoteReader *notes, const AofReader *reader, const AofItem *item);

/* At the reader's end: whether a program, and not a crash, has cut the log or changed its last batches. */
bool aofEndWasTamperedWith(const AofNoteReader *notes, const AofReader *reader);
