/* --rdb: asks for a snapshot as a replica does. The target is replaced only by a whole, synced file. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "number/number.h"
#include "os/file.h"
#include "tools/cli/fatal.h"
#include "tools/cli/tasks.h"
#include "tools/common/progress.h"

enum {
    END_MARK_LENGTH = 40
};

/* The server gives either the size, or a random mark that follows the last byte. */
typedef struct Download {
    uint64_t size;
    bool has_end_mark;
    char end_mark[END_MARK_LENGTH];
    uint64_t written;
    int fd;
} Download;

/* Empty unless there is a partial file to remove when the program ends. */
static char partial_path[FILE_PATH_SIZE];

static void removePartialFile(void) {
    if (partial_path[0] != '\0') {
        unlink(partial_path);
    }
}

static void removePartialFileAndDie(int signal_number) {
    removePartialFile();
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

static int openTarget(const char *path) {
    if (strcmp(path, "-") == 0) {
        return STDOUT_FILENO;
    }
    FileStatus status;
    if (fileStatusOfPath(path, &status) && !status.is_regular) {
        return open(path, O_WRONLY | O_CLOEXEC);
    }
    snprintf(partial_path, sizeof(partial_path), "%s.partial-%d", path, (int)getpid());
    atexit(removePartialFile);
    signal(SIGINT, removePartialFileAndDie);
    signal(SIGTERM, removePartialFileAndDie);
    return fileOpen(partial_path, FILE_CREATE_NEW);
}

/* A server that does not know an option still sends a snapshot, so refusals are ignored. */
static void requestSnapshot(Connection *connection) {
    static const char *const wishes[][2] = {{"capa", "eof"}, {"rdb-only", "1"}};
    for (size_t i = 0; i < 2; i++) {
        Reply reply;
        if (!connectionCall(connection,
                            WORDS(SLICE("REPLCONF"), sliceOf(wishes[i][0]), sliceOf(wishes[i][1])), &reply)) {
            exit(EXIT_FAILURE);
        }
        replyDiscard(&reply);
    }
    connectionQueue(connection, WORDS(SLICE("SYNC")));
    connectionFlush(connection);
}

/* Empty lines keep the connection alive while the server prepares. */
static void readHeader(ReplyReader *reader, Download *download) {
    Slice line = {0};
    while (line.length == 0) {
        if (!replyReaderLine(reader, &line)) {
            fatal("SYNC failed: %s", reader->problem);
        }
    }
    Slice marked = SLICE("$EOF:");
    Slice rest = {line.data + 1, line.length - 1};
    if (line.length == marked.length + END_MARK_LENGTH &&
        sliceEquals(slicePrefix(line, marked.length), marked)) {
        download->has_end_mark = true;
        memcpy(download->end_mark, line.data + marked.length, END_MARK_LENGTH);
    } else if (line.data[0] != '$' || !parseUint64(rest, &download->size)) {
        fatal("SYNC failed: %.*s", SLICE_FORMAT(rest));
    }
}

/* How many of the pending bytes surely belong to the snapshot, and whether they are its last. */
static size_t snapshotBytesIn(const Download *download, Slice pending, bool *is_complete) {
    if (!download->has_end_mark) {
        *is_complete = pending.length >= download->size - download->written;
        return *is_complete ? download->size - download->written : pending.length;
    }
    const char *mark = memmem(pending.data, pending.length, download->end_mark, END_MARK_LENGTH);
    *is_complete = mark != NULL;
    if (mark != NULL) {
        return (size_t)(mark - pending.data);
    }
    return pending.length > END_MARK_LENGTH ? pending.length - END_MARK_LENGTH : 0;
}

static void receive(ReplyReader *reader, Download *download, const char *path) {
    Buffer pending = {0};
    for (bool is_complete = false; !is_complete;) {
        progressShow(download->written, download->size, "bytes");
        Slice bytes;
        if (!replyReaderSome(reader, &bytes)) {
            progressClear();
            fatal("The transfer failed after %" PRIu64 " bytes: %s", download->written, reader->problem);
        }
        bufferAppendSlice(&pending, bytes);
        size_t length = snapshotBytesIn(download, bufferSlice(&pending), &is_complete);
        if (!fileWriteAll(download->fd, pending.data, length)) {
            fatal("Can't write '%s': %s", path, strerror(errno));
        }
        bufferConsume(&pending, length);
        download->written += length;
    }
    progressClear();
    bufferFree(&pending);
}

int runSnapshot(Connection *connection, const Options *options) {
    const char *path = options->snapshot_path;
    Download download = {.fd = openTarget(path)};
    if (download.fd < 0) {
        fatal("Can't create '%s': %s", path, strerror(errno));
    }
    requestSnapshot(connection);
    fprintf(stderr, "SYNC sent; writing the snapshot to '%s'\n", path);
    readHeader(&connection->reader, &download);
    receive(&connection->reader, &download, path);
    if (partial_path[0] != '\0' && !fileCommit(download.fd, partial_path, path)) {
        fatal("Can't write '%s': %s", path, strerror(errno));
    }
    fprintf(stderr, "Transfer finished with success after %" PRIu64 " bytes\n", download.written);
    return EXIT_SUCCESS;
}
