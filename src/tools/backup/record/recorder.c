#include "tools/backup/record/recorder.h"

#include <inttypes.h>

#include "aof/format/frame.h"
#include "number/number.h"
#include "repl/place/kinds.h"
#include "tools/backup/record/say.h"

enum {
    BATCH_SIZE = 256 * 1024,
    IDLE_BUFFER_LIMIT = 4 << 20,
};

static bool peekMark(const Recorder *recorder, StreamPoint *mark) {
    if (recorder->marks.length > 0) {
        memcpy(mark, recorder->marks.data, sizeof *mark);
    }
    return recorder->marks.length > 0;
}

/* What is written before a mark ran no later than that mark's second. */
static void writeBatch(Recorder *recorder, int64_t through) {
    StreamPoint next = {.through = recorder->second};
    (void)peekMark(recorder, &next);
    StreamPoint point = recorder->whole;
    point.through = through;
    journalAppend(&recorder->journal, recorder->batch_db,
                  slicePrefix(bufferSlice(&recorder->batch), recorder->whole_length), point, next.through);
    if (recorder->whole_length > 0) {
        bufferConsume(&recorder->batch, recorder->whole_length);
    }
    recorder->whole_length = 0;
    recorder->batch_db = point.db;
}

static void writeReachedMarks(Recorder *recorder) {
    for (StreamPoint mark; peekMark(recorder, &mark) && mark.offset <= recorder->whole.offset;) {
        /* After the clock is set back, its seconds would have two meanings. */
        if (mark.through >= recorder->journal.time && mark.through > recorder->last_marked) {
            writeBatch(recorder, mark.through);
            recorder->first_marked = recorder->first_marked != 0 ? recorder->first_marked : mark.through;
            recorder->last_marked = mark.through;
        }
        recorder->heard_second = recorder->second;
        bufferConsume(&recorder->marks, sizeof mark);
    }
}

static void followSelect(Slice command, int64_t *db) {
    const Slice head = SLICE("*2\r\n$6\r\nSELECT\r\n");
    if (sliceIs(slicePrefix(command, head.length), head.data)) {
        const char *digits =
            (const char *)memchr(command.data + head.length, '\n', command.length - head.length) + 1;
        (void)parseInt64((Slice){digits, (size_t)(command.data + command.length - 2 - digits)}, db);
    }
}

static void takeCommand(Recorder *recorder, Slice command, AofFrameKind frame_kind) {
    const StreamKind kind = streamKindOf(command);
    if (kind == STREAM_CONTEXT) {
        followSelect(command, &recorder->taken.db);
    }
    if (frame_kind != AOF_FRAME_COMMAND) {
        recorder->is_in_transaction = frame_kind == AOF_FRAME_OPENS_TRANSACTION;
    }
    if (recorder->batch.length == 0 && recorder->taken.db != recorder->batch_db) {
        recorder->batch_db = recorder->taken.db;
    } else if (kind != STREAM_SIGNAL) {
        bufferAppendSlice(&recorder->batch, command);
    }
    recorder->taken.offset += (int64_t)command.length;
    if (recorder->is_in_transaction) {
        return;
    }
    recorder->whole.offset = recorder->taken.offset;
    recorder->whole.db = recorder->taken.db;
    recorder->whole_length = recorder->batch.length;
    writeReachedMarks(recorder);
    if (recorder->whole_length >= BATCH_SIZE) {
        writeBatch(recorder, 0);
    }
}

static bool takeCommands(Recorder *recorder) {
    Buffer *input = &recorder->link.input;
    if (input->length < recorder->awaited_length || input->length == 0) {
        return true;
    }
    Slice rest = bufferSlice(input);
    AofFrame frame = aofFrameCommand(rest);
    for (; frame.length > 0; frame = aofFrameCommand(rest)) {
        takeCommand(recorder, slicePrefix(rest, frame.length), frame.kind);
        rest = sliceFrom(rest, frame.length);
    }
    recorder->awaited_length = frame.needed;
    if (rest.length < input->length) {
        bufferConsume(input, input->length - rest.length);
    }
    return frame.kind == AOF_FRAME_INCOMPLETE;
}

static void disconnect(Recorder *recorder) {
    if (recorder->link.state == LINK_STREAMING && recorder->journal.is_open) {
        writeBatch(recorder, 0);
        journalSync(&recorder->journal);
    }
    serverLinkClose(&recorder->link);
    bufferFree(&recorder->batch);
    bufferFree(&recorder->marks);
}

static void beginStream(Recorder *recorder) {
    ServerLink *link = &recorder->link;
    link->state = LINK_STREAMING;
    recorder->whole = link->point;
    recorder->taken = link->point;
    recorder->batch_db = link->point.db;
    recorder->is_in_transaction = false;
    recorder->awaited_length = 0;
    /* After a snapshot without a length, the stream waits for this. */
    serverLinkKeepAlive(link);
    writeReachedMarks(recorder);
}

static void beginChain(Recorder *recorder) {
    const ServerLink *link = &recorder->link;
    journalClose(&recorder->journal);
    journalBegin(&recorder->journal, link->folder, link->draft.text, link->seal, link->point,
                 link->snapshot_time);
    recorder->first_marked = 0;
    recorder->last_marked = 0;
    say("Began " CHAIN_PREFIX "%" PRIu64 " with a snapshot of %" PRIu64 " bytes", recorder->journal.chain,
        link->seal.size);
}

void recorderConnect(Recorder *recorder, const Endpoint *endpoint, int64_t second) {
    const Journal *journal = &recorder->journal;
    recorder->second = second;
    recorder->heard_second = second;
    if (!serverLinkOpen(&recorder->link, endpoint, journal->is_open ? journal->point : (StreamPoint){0},
                        true)) {
        disconnect(recorder);
    }
}

void recorderReceive(Recorder *recorder) {
    ServerLink *link = &recorder->link;
    const bool was_streaming = link->state == LINK_STREAMING;
    if (!serverLinkReceive(link)) {
        disconnect(recorder);
        return;
    }
    recorder->heard_second = recorder->second;
    if (link->state == LINK_HAS_SNAPSHOT) {
        beginChain(recorder);
        beginStream(recorder);
    } else if (link->state == LINK_STREAMING && !was_streaming) {
        say("Going on with " CHAIN_PREFIX "%" PRIu64, recorder->journal.chain);
        beginStream(recorder);
    }
    if (link->state == LINK_STREAMING && !takeCommands(recorder)) {
        say("The server sent something that is no command. A new chain must begin.");
        recorderClose(recorder);
    }
}

/* The memory that a very large value took is given back. */
static void trim(Buffer *buffer) {
    if (buffer->length == 0 && buffer->capacity > IDLE_BUFFER_LIMIT) {
        bufferFree(buffer);
    }
}

static bool isOfThisStream(const ServerLink *link, const StreamPoint *mark) {
    return mark != NULL && link->state > LINK_AWAITING_ANSWER && strcmp(mark->id, link->point.id) == 0 &&
           mark->offset >= link->point.offset;
}

void recorderTick(Recorder *recorder, int64_t second, const StreamPoint *mark) {
    ServerLink *link = &recorder->link;
    /* A leap is the clock's doing or our own standstill, and no silence of the server. */
    recorder->heard_second += second - recorder->second - 1;
    recorder->second = second;
    if (isOfThisStream(link, mark)) {
        bufferAppend(&recorder->marks, mark, sizeof *mark);
    }
    if (link->state == LINK_STREAMING) {
        writeReachedMarks(recorder);
        if (recorder->whole_length > 0) {
            writeBatch(recorder, 0);
        }
        journalSync(&recorder->journal);
        serverLinkKeepAlive(link);
        trim(&recorder->batch);
        trim(&link->input);
    }
    if (link->state != LINK_DOWN && second - recorder->heard_second > LINK_SILENCE_LIMIT_SECONDS) {
        say("The server has been silent for %d s", LINK_SILENCE_LIMIT_SECONDS);
        disconnect(recorder);
    }
}

void recorderClose(Recorder *recorder) {
    disconnect(recorder);
    journalClose(&recorder->journal);
}
