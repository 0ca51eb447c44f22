/* --pipe: one thread copies standard input to the server while the main one counts replies. An ECHO of a
 * random marker follows the input, so its reply is the last. */
#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/random.h"
#include "tools/cli/input.h"
#include "tools/cli/tasks.h"
#include "tools/common/fatal.h"
#include "tools/common/progress.h"

enum {
    MARKER_LENGTH = 32,
    READ_SIZE = 64 * 1024,
};

typedef struct Transfer {
    Connection *connection; /* the sender uses its output, and the main thread its reader */
    Input input;
    char marker[MARKER_LENGTH];
    atomic_bool is_sent;
    uint64_t replies;
    uint64_t errors;
} Transfer;

static void *sendInput(void *argument) {
    Transfer *transfer = argument;
    Buffer *output = &transfer->connection->output;
    do {
        bufferAppendSlice(output, bufferSlice(&transfer->input.bytes));
        transfer->input.bytes.length = 0;
        connectionFlush(transfer->connection);
    } while (inputReadMore(&transfer->input));
    puts("All data transferred. Waiting for the last reply...");
    /* Ends an inline command that lacks its newline. The server skips an empty line. */
    bufferAppendText(output, "\r\n");
    connectionQueue(transfer->connection, WORDS(SLICE("ECHO"), {transfer->marker, MARKER_LENGTH}));
    connectionFlush(transfer->connection);
    transfer->is_sent = true;
    return NULL;
}

static void awaitReply(const Transfer *transfer, int64_t timeout_seconds) {
    int64_t silent_seconds = 0;
    while (!replyReaderWait(&transfer->connection->reader, 1000)) {
        silent_seconds += transfer->is_sent;
        if (timeout_seconds > 0 && silent_seconds >= timeout_seconds) {
            progressClear();
            fatal("No reply for %d seconds after %" PRIu64 " replies. Does the input end inside a command?",
                  (int)timeout_seconds, transfer->replies);
        }
    }
}

/* Returns false at the marker. */
static bool countReply(Transfer *transfer) {
    ReplyReader *reader = &transfer->connection->reader;
    Reply reply;
    if (!replyReaderNext(reader, &reply)) {
        progressClear();
        fatal("Error after %" PRIu64 " replies: %s", transfer->replies, reader->problem);
    }
    if (reply.kind == REPLY_ERROR) {
        progressClear();
        fprintf(stderr, "%s\n", reply.text.data);
        transfer->errors++;
    }
    bool is_marker = sliceEquals(reply.text, (Slice){transfer->marker, MARKER_LENGTH});
    transfer->replies += !is_marker && reply.kind != REPLY_PUSH;
    replyDiscard(&reply);
    return !is_marker;
}

int runPipe(Connection *connection, const Options *options) {
    Transfer transfer = {.connection = connection, .input = {.fd = STDIN_FILENO, .name = "standard input"}};
    randomSecureHex(transfer.marker, MARKER_LENGTH);
    /* The slabs belong to the first thread that allocates, and replies need them more. */
    bufferReserve(&connection->output, READ_SIZE);
    inputBeginText(&transfer.input);
    pthread_t sender;
    int problem = pthread_create(&sender, NULL, sendInput, &transfer);
    if (problem != 0) {
        fatal("Can't start a thread: %s", strerror(problem));
    }
    do {
        progressShow(transfer.replies, 0, "replies");
        awaitReply(&transfer, options->pipe_timeout_seconds);
    } while (countReply(&transfer));
    pthread_join(sender, NULL);
    bufferFree(&transfer.input.bytes);
    progressClear();
    puts("Last reply received from server.");
    printf("errors: %" PRIu64 ", replies: %" PRIu64 "\n", transfer.errors, transfer.replies);
    return transfer.errors == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
