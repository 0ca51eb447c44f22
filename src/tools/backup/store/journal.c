#include "tools/backup/store/journal.h"

#include <errno.h>

#include "aof/format/note.h"
#include "number/number.h"
#include "resp/encode.h"
#include "tools/common/fatal.h"

static void require(const Journal *journal, bool has_worked) {
    if (!has_worked) {
        fatal("Cannot write %s: %s", journal->path.text, strerror(errno));
    }
}

static void writeBatch(Journal *journal, Slice note, Slice body, int64_t time) {
    const uint32_t salt = journal->format.salt;
    const uint64_t sequence = journal->format.next_sequence++;
    char line[AOF_LINE_SIZE];
    Buffer head = {0};
    if (time > journal->time) {
        journal->time = time;
        bufferAppend(&head, line, aofWriteTimeLine(line, time));
    }
    aofWriteNote(&head, note, salt, aofBodyCheck(salt, body), sequence);
    bufferAppend(&head, line, aofWriteBatchHeader(line, salt, sequence, journal->synced_sequence, body));
    require(journal,
            aofDraftWrite(&journal->file, bufferSlice(&head)) && aofDraftWrite(&journal->file, body));
    bufferFree(&head);
}

/* Each batch names its database, so that the loss of one does not misplace the next. */
void journalAppend(Journal *journal, int64_t db, Slice commands, StreamPoint point, int64_t time) {
    Buffer note = {0};
    Buffer body = {0};
    if (commands.length > 0) {
        char digits[INT64_TEXT_SIZE];
        respAppendCommand(&body, 2, (Slice[]){SLICE("SELECT"), {digits, formatInt64(digits, db)}});
        bufferAppendSlice(&body, commands);
    }
    streamPointWrite(&note, &point);
    writeBatch(journal, bufferSlice(&note), bufferSlice(&body), time);
    journal->point = point;
    journal->point.through = 0;
    bufferFree(&note);
    bufferFree(&body);
}

void journalSync(Journal *journal) {
    if (journal->synced_sequence != journal->format.next_sequence - 1) {
        require(journal, aofDraftSync(&journal->file));
        journal->synced_sequence = journal->format.next_sequence - 1;
    }
}

static void vouch(Journal *journal) {
    journalSync(journal);
    journalAppend(journal, 0, SLICE(""), journal->point, journal->time);
    journalSync(journal);
}

static void openFile(Journal *journal, FileMode mode) {
    journal->file.fd = fileOpen(journal->path.text, mode);
    require(journal, journal->file.fd >= 0);
    journal->file.syncs_as_it_grows = true;
    journal->is_open = true;
}

void journalBegin(Journal *journal, const char *folder, const char *draft, SnapshotSeal seal,
                  StreamPoint point, int64_t time) {
    char line[AOF_LINE_SIZE];
    Buffer note = {0};
    *journal = (Journal){.path = pathIn(draft, CHAIN_LOG), .format = aofNewFormat(), .started = time};
    openFile(journal, FILE_CREATE_NEW);
    require(journal, aofDraftWrite(&journal->file, (Slice){line, aofWriteFormatLine(line, journal->format)}));
    sealWrite(&note, seal);
    writeBatch(journal, bufferSlice(&note), SLICE(""), time);
    bufferFree(&note);
    journalAppend(journal, 0, SLICE(""), point, time);
    vouch(journal);
    /* Some file systems rename no folder in which a file is open. */
    fileClose(journal->file.fd);
    journal->chain = chainDraftCommit(folder, draft);
    journal->path = pathIn(pathNumbered(folder, CHAIN_PREFIX, journal->chain).text, CHAIN_LOG);
    openFile(journal, FILE_APPEND);
}

void journalResume(Journal *journal) {
    openFile(journal, FILE_APPEND);
    require(journal, fileTruncate(journal->file.fd, journal->file.size));
    journal->point.through = 0;
    journalSync(journal);
}

void journalClose(Journal *journal) {
    if (journal->is_open) {
        vouch(journal);
        fileClose(journal->file.fd);
        journal->is_open = false;
    }
}
