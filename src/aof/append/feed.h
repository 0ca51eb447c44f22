/* aof_buf: gathers the commands of the open batch, and seals them into the bytes that go to the log. */
#pragma once

#include "aof/format/lines.h"
#include "base/buffer.h"

/* Takes ready RESP commands. A transaction must be fed whole between two flushes. `db_id` is -1 for commands
 * that mean the same in any database. */
void feedAppendOnlyFile(int db_id, const char *bytes, size_t length);

/* The open batch needs version 2 of the log (aof/format/lines.h). */
void aofFeedNoteNewWords(void);

/* While this is false, what is fed is dropped, so callers can skip encoding it. */
bool aofIsFeeding(void);

/* --- Notes (format/note.h) --- */

/* Returns false with errno set. */
typedef bool (*AofNoteWriter)(void *context, Slice text);

/* Only a log with checksums takes notes. */
typedef struct AofNoteSource {
    /* Whether a batch is needed even if nothing has been fed. */
    bool (*has_news)(void);
    /* Appends the note of the batch that is being sealed, if it has one. */
    void (*describe_batch)(Buffer *text);
    /* The open batch is dropped, and the next may be the first that a reader gets a note for. */
    void (*restart)(void);
    /* Writes the notes that end a base. May run in a child. */
    bool (*describe_base)(AofNoteWriter write, void *context);
} AofNoteSource;

void aofSetNoteSource(const AofNoteSource *source);
bool aofFeedTakesNotes(void);

/* The commands of the open batch, valid until the next feed. False if it will get no note. */
bool aofFeedOpenBatch(Slice *commands);

/* --- For the rest of src/aof --- */

/* Starts a new stream of batches, dropping the open one. */
void aofFeedStart(AofFormat format, bool checksummed);
void aofFeedStop(void);

/* Bytes in the open batch. */
size_t aofFeedLength(void);
size_t aofFeedMemory(void);

/* Whether a note waits for a batch. */
bool aofFeedHasNews(void);
bool aofDescribeBase(AofNoteWriter write, void *context);

/* Ends the open batch, even an empty one, and returns its bytes, valid until the next feed. The batch `lag`
 * before it is known to be synced. */
Slice aofFeedSeal(uint64_t lag);

/* Straight after aofFeedSeal: returns its bytes with AOF_PADDING_LINE before them. */
Slice aofFeedPad(Slice sealed);

/* Straight after aofFeedSeal: exchanges `other` for the buffer in which the sealed bytes lie, so that they
 * stay valid without a copy. */
void aofFeedTradeBuffer(Buffer *other);

/* Makes the next batch state its database and its time, so that a file can begin with it. */
void aofFeedForgetContext(void);

/* The salt, and the sequence number of the open batch. */
AofFormat aofFeedFormat(void);
bool aofFeedIsChecksummed(void);
void aofFeedSetChecksummed(bool checksummed);

/* Gives back the memory of a burst. Call it now and then, between batches. */
void aofFeedShrink(void);
