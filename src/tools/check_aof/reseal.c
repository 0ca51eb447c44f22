/* Recomputes the checksums of a log that was edited by hand. Headers are taken only as the places where
 * batches begin; their numbers may say anything. The result has a new salt and one unbroken sequence. */
#include <errno.h>

#include "aof/format/draft.h"
#include "aof/format/filler.h"
#include "aof/format/frame.h"
#include "os/folder.h"
#include "tools/check_aof/tasks.h"
#include "tools/common/progress.h"
#include "tools/common/walk.h"

enum {
    WRITE_SIZE = 1 << 20
};

typedef struct Resealer {
    LogFile *file;
    size_t offset;
    RespArguments arguments;
    char problem[REPLAY_DETAIL_SIZE];
    bool is_in_transaction;
    size_t transaction_offset;

    AofDraft draft;
    int write_error;
    Buffer output;
    Buffer batch;
    AofFormat format;
    bool is_sealing; /* commands before the first format line or header stay plain */
    bool is_in_base;
} Resealer;

static void writeOutput(Resealer *resealer) {
    if (resealer->write_error == 0 && !aofDraftWrite(&resealer->draft, bufferSlice(&resealer->output))) {
        resealer->write_error = errno;
    }
    resealer->output.length = 0;
    progressShow(resealer->offset, resealer->file->size, "bytes");
}

static void emit(Resealer *resealer, Slice bytes) {
    bufferAppendSlice(&resealer->output, bytes);
    if (resealer->output.length >= WRITE_SIZE) {
        writeOutput(resealer);
    }
}

/* The file is synced before it gets its name, so each batch can vouch for the one before. */
static void emitBatch(Resealer *resealer) {
    const Slice body = bufferSlice(&resealer->batch);
    if (resealer->is_sealing) {
        char line[AOF_LINE_SIZE];
        const uint64_t sequence = resealer->is_in_base ? AOF_BASE_SEQUENCE : resealer->format.next_sequence++;
        const uint64_t synced = resealer->is_in_base ? 0 : sequence - 1;
        emit(resealer,
             (Slice){line, aofWriteBatchHeader(line, resealer->format.salt, sequence, synced, body)});
    }
    emit(resealer, body);
    resealer->batch.length = 0;
}

static void endBatch(Resealer *resealer) {
    if (resealer->batch.length > 0) {
        emitBatch(resealer);
    }
}

static void beginSealing(Resealer *resealer) {
    if (!resealer->is_sealing) {
        char line[AOF_LINE_SIZE];
        emit(resealer, (Slice){line, aofWriteFormatLine(line, resealer->format)});
        resealer->is_sealing = true;
    }
}

static void enterBatch(Resealer *resealer, bool is_base) {
    beginSealing(resealer);
    if (resealer->is_in_base && !is_base) {
        emitBatch(resealer); /* the empty one that ends a base */
    }
    resealer->is_in_base = is_base && resealer->format.next_sequence == 1;
}

/* The take functions return how many bytes they took, or 0 for a problem. */
static size_t refuse(Resealer *resealer, const char *problem) {
    (void)snprintf(resealer->problem, sizeof resealer->problem, "%s", problem);
    return 0;
}

static size_t takeRemark(Resealer *resealer, Slice line) {
    if (aofLineIsTooNew(line)) {
        return refuse(resealer, "it is in a later version of the log format");
    }
    if (memchr(line.data, '\0', line.length) != NULL) {
        return refuse(resealer, "a # line holds zero bytes");
    }
    if (resealer->is_in_transaction || aofLooksLikeFiller(line)) {
        return line.length;
    }
    endBatch(resealer);
    if (aofClaimedVersion(line) == AOF_NEWEST_VERSION) {
        emit(resealer, SLICE(AOF_NEW_WORDS_LINE));
    } else if (sliceStartsWith(line, SLICE(AOF_FORMAT_PREFIX))) {
        beginSealing(resealer);
    } else if (sliceStartsWith(line, SLICE(AOF_BATCH_PREFIX))) {
        enterBatch(resealer, sliceStartsWith(line, SLICE(AOF_BASE_PREFIX)));
    } else if (line.data[line.length - 1] == '\n') {
        emit(resealer, line);
    }
    return line.length;
}

static size_t takeCommand(Resealer *resealer, FileWindow *file) {
    const AofFrame frame = aofFrameCommandAt(file, resealer->offset, file->size);
    const Slice rest = fileWindowAt(file, resealer->offset, frame.length);
    if (frame.length == 0) {
        return refuse(resealer, "it is not a whole command; check its * count, its $ lengths and its CRLFs");
    }
    if (readLoggedCommand(rest, &resealer->arguments, resealer->problem) == 0) {
        return 0;
    }
    if (frame.kind == AOF_FRAME_OPENS_TRANSACTION) {
        if (resealer->is_in_transaction) {
            return 0;
        }
        resealer->transaction_offset = resealer->offset;
    }
    if (frame.kind != AOF_FRAME_COMMAND) {
        resealer->is_in_transaction = frame.kind == AOF_FRAME_OPENS_TRANSACTION;
    }
    bufferAppend(&resealer->batch, rest.data, frame.length);
    if (resealer->batch.length >= WRITE_SIZE && !resealer->is_in_transaction) {
        endBatch(resealer);
    }
    return frame.length;
}

static size_t takeRemarkAt(Resealer *resealer, FileWindow *file) {
    const size_t length = fileWindowFind(file, resealer->offset, file->size, '\n') + 1 - resealer->offset;
    const Slice line = slicePrefix(fileWindowAt(file, resealer->offset, length), length);
    return file->error == 0 ? takeRemark(resealer, line) : 0;
}

static size_t takeNext(Resealer *resealer) {
    FileWindow *file = &resealer->file->window;
    const Slice first = slicePrefix(fileWindowAt(file, resealer->offset, 1), 1);
    if (sliceIs(first, "\r") || sliceIs(first, "\n")) {
        return 1; /* editors leave empty lines */
    }
    const size_t taken = sliceIs(first, "#") ? takeRemarkAt(resealer, file) : takeCommand(resealer, file);
    return file->error == 0 ? taken : refuse(resealer, strerror(file->error));
}

/* Returns false for a problem in the log. */
static bool writeResealed(Resealer *resealer) {
    const LogFile *file = resealer->file;
    if (!aofDraftCopy(&resealer->draft, file->fd, 0, file->preamble.size)) {
        resealer->write_error = errno;
    }
    size_t taken = 1;
    for (; taken > 0 && resealer->offset < file->size; resealer->offset += taken) {
        taken = takeNext(resealer);
    }
    if (resealer->is_in_transaction && resealer->problem[0] == '\0') {
        resealer->offset = resealer->transaction_offset;
        refuse(resealer, "this MULTI has no EXEC");
    }
    endBatch(resealer);
    emitBatch(resealer); /* an empty one, as after a clean stop */
    writeOutput(resealer);
    progressClear();
    return resealer->problem[0] == '\0';
}

static ExitStatus replaceLog(Resealer *resealer, const char *temporary) {
    const LogFile *file = resealer->file;
    fileCopyOwnership(file->fd, resealer->draft.fd);
    if (!writeResealed(resealer)) {
        printf("%s: cannot reseal what is at offset %zu: %s\nThe log is untouched.\n", file->path,
               resealer->offset, resealer->problem);
        return STATUS_REFUSED;
    }
    if (resealer->write_error != 0) {
        return checkerGiveUp("Cannot write %s: %s. The log is untouched.", temporary,
                             strerror(resealer->write_error));
    }
    if (!logFileSave(file, 0, "backup")) {
        return STATUS_NOT_DONE;
    }
    if (!fileSuspend(file->fd) || !fileCommit(resealer->draft.fd, temporary, file->path)) {
        return checkerGiveUp("Cannot replace %s: %s", file->path, strerror(errno));
    }
    printf("%s: resealed, %llu bytes\n", file->path, (unsigned long long)resealer->draft.size);
    return STATUS_SOUND;
}

ExitStatus resealLog(LogFile *file) {
    Walk walk = walkBegin(file);
    walkToEnd(&walk);
    if (walkStatus(&walk) == STATUS_SOUND) {
        printf("%s: it loads as it is, so there is nothing to reseal\n", file->path);
        return STATUS_SOUND;
    }
    if (walk.misunderstood.cause[0] != '\0') {
        const ExitStatus status = walkReportFault(&walk, stdout);
        puts("Remove or change that command first. The log is untouched.");
        return status;
    }
    char temporary[FILE_PATH_SIZE];
    folderTemporaryPath(temporary, "reseal", file->path);
    Resealer resealer = {
        .file = file,
        .offset = file->preamble.size,
        .draft.fd = fileOpen(temporary, FILE_CREATE),
        .format = aofNewFormat(),
    };
    if (resealer.draft.fd < 0) {
        return checkerGiveUp("Cannot create %s: %s", temporary, strerror(errno));
    }
    const ExitStatus status = replaceLog(&resealer, temporary);
    if (status != STATUS_SOUND) {
        (void)fileRemove(temporary);
    }
    fileClose(resealer.draft.fd);
    respArgumentsFree(&resealer.arguments);
    bufferFree(&resealer.output);
    bufferFree(&resealer.batch);
    return status;
}
