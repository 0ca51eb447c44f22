/* --rdb: asks for a snapshot as a replica does. The target is replaced only by a whole, synced file. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "os/file.h"
#include "tools/cli/tasks.h"
#include "tools/common/download.h"
#include "tools/common/fatal.h"
#include "tools/common/partial.h"
#include "tools/common/progress.h"

/* Empty if the target is written directly. */
static char partial_path[FILE_PATH_SIZE];

static int openTarget(const char *path) {
    if (strcmp(path, "-") == 0) {
        return STDOUT_FILENO;
    }
    FileStatus status;
    if (fileStatusOfPath(path, &status) && !status.is_regular) {
        return open(path, O_WRONLY | O_CLOEXEC);
    }
    snprintf(partial_path, sizeof(partial_path), "%s.partial-%d", path, (int)getpid());
    partialAdd(partial_path);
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
    if (!downloadBegin(download, line)) {
        fatal("SYNC failed: %.*s", SLICE_FORMAT(sliceFrom(line, 1)));
    }
}

static void receive(ReplyReader *reader, Download *download, int fd, const char *path) {
    Buffer pending = {0};
    while (!download->is_complete) {
        progressShow(download->taken, download->size, "bytes");
        Slice bytes;
        if (!replyReaderSome(reader, &bytes)) {
            progressClear();
            fatal("The transfer failed after %" PRIu64 " bytes: %s", download->taken, reader->problem);
        }
        bufferAppendSlice(&pending, bytes);
        const size_t length = downloadTake(download, bufferSlice(&pending)).length;
        if (!fileWriteAll(fd, pending.data, length)) {
            fatal("Can't write '%s': %s", path, strerror(errno));
        }
        bufferConsume(&pending, length);
    }
    progressClear();
    bufferFree(&pending);
}

int runSnapshot(Connection *connection, const Options *options) {
    const char *path = options->snapshot_path;
    const int fd = openTarget(path);
    if (fd < 0) {
        fatal("Can't create '%s': %s", path, strerror(errno));
    }
    requestSnapshot(connection);
    fprintf(stderr, "SYNC sent; writing the snapshot to '%s'\n", path);
    Download download;
    readHeader(&connection->reader, &download);
    receive(&connection->reader, &download, fd, path);
    if (partial_path[0] != '\0' && !fileCommit(fd, partial_path, path)) {
        fatal("Can't write '%s': %s", path, strerror(errno));
    }
    fprintf(stderr, "Transfer finished with success after %" PRIu64 " bytes\n", download.taken);
    return EXIT_SUCCESS;
}
