#include "tools/backup/record/probe.h"

#include "os/clock.h"
#include "tools/backup/server.h"
#include "tools/common/info.h"

enum {
    LATEST_QUESTION_MS = 500,
    LATEST_ANSWER_MS = 900,
    PATIENCE_SECONDS = 10,
};

void probeClose(Probe *probe) {
    if (probe->is_connected) {
        connectionClose(&probe->connection);
    }
    bufferFree(&probe->connection.output);
    *probe = (Probe){0};
}

static int64_t millisecondsInto(int64_t second) {
    return clockUnixMilliseconds() - second * 1000;
}

static bool readAnswer(Probe *probe, int wait_ms, Reply *info) {
    if (!replyReaderWait(&probe->connection.reader, wait_ms)) {
        return false;
    }
    probe->unanswered_since = 0;
    if (!replyReaderNext(&probe->connection.reader, info)) {
        probeClose(probe);
    }
    return probe->is_connected;
}

static bool becomeReady(Probe *probe, const Endpoint *endpoint, int64_t second) {
    Reply late;
    if (probe->is_connected && readAnswer(probe, 0, &late)) {
        replyDiscard(&late);
    }
    if (probe->unanswered_since != 0 && second - probe->unanswered_since > PATIENCE_SECONDS) {
        probeClose(probe);
    }
    if (!probe->is_connected) {
        probe->is_connected = serverConnect(&probe->connection, endpoint, PATIENCE_SECONDS);
    }
    return probe->is_connected && probe->unanswered_since == 0;
}

/* A replica that is cut off from its primary holds the data of some earlier time. */
static bool readMark(const Reply *info, StreamPoint *mark) {
    const Slice id = infoFieldText(info, "master_replid");
    if (id.length != RDB_REPLICATION_ID_LENGTH ||
        sliceIs(infoFieldText(info, "master_link_status"), "down")) {
        return false;
    }
    memcpy(mark->id, id.data, id.length);
    mark->offset = infoInteger(info, "master_repl_offset");
    return true;
}

bool probeAsk(Probe *probe, const Endpoint *endpoint, int64_t second, StreamPoint *mark) {
    if (!becomeReady(probe, endpoint, second) || millisecondsInto(second) > LATEST_QUESTION_MS) {
        return false;
    }
    connectionQueue(&probe->connection, WORDS(SLICE("INFO"), SLICE("replication")));
    connectionFlush(&probe->connection);
    probe->unanswered_since = second;
    const int64_t left_ms = LATEST_ANSWER_MS - millisecondsInto(second);
    Reply info;
    if (!readAnswer(probe, left_ms > 0 && left_ms <= LATEST_ANSWER_MS ? (int)left_ms : 0, &info)) {
        return false;
    }
    *mark = (StreamPoint){.through = second - 1};
    const bool is_marked = millisecondsInto(second) < 1000 && readMark(&info, mark);
    replyDiscard(&info);
    return is_marked;
}
