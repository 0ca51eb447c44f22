#include "tools/backup/record/link.h"

#include <errno.h>
#include <sys/socket.h>

#include "base/count_of.h"
#include "crc32c/crc32c.h"
#include "crc64/crc64.h"
#include "number/number.h"
#include "os/clock.h"
#include "repl/history.h"
#include "repl/replica/handshake.h"
#include "tools/backup/read/chain.h"
#include "tools/backup/record/say.h"
#include "tools/backup/server.h"
#include "tools/common/fatal.h"
#include "tools/common/info.h"
#include "tools/common/partial.h"
#include "tools/common/progress.h"

enum {
    READ_SIZE = 256 * 1024,
    LINE_LIMIT = 4096,
};

/* Such a server counts every link that is alive. */
static bool checkServer(Connection *connection, bool wants_stream) {
    Reply info;
    if (!serverFetchInfo(connection, &info)) {
        return false;
    }
    if (wants_stream && infoFieldText(&info, "min_slaves_good_slaves").length > 0 &&
        infoFieldText(&info, "redoubt_version").length == 0 &&
        sliceIs(infoFieldText(&info, "role"), "master")) {
        say("WARNING: this server counts the follower towards min-replicas-to-write. Follow one of its "
            "replicas, or raise that number by one.");
    }
    replyDiscard(&info);
    return true;
}

/* A server that does not know an option still sends its data. */
static bool announce(Connection *connection, Slice name, Slice value) {
    Reply reply;
    if (!connectionCall(connection, WORDS(SLICE("REPLCONF"), name, value), &reply)) {
        return false;
    }
    if (reply.kind == REPLY_ERROR) {
        serverExitIfForbidden("REPLCONF", reply.text);
    }
    replyDiscard(&reply);
    return true;
}

static bool introduce(Connection *connection) {
    /* Valkey sends the deadlines of fields only to a version that has them. */
    static const char *const options[][2] = {
        {"capa", "eof"},          {"capa", "psync2"},   {"capa", HANDSHAKE_BACKUP_CAPABILITY},
        {"capa", "rdb-dialects"}, {"version", "9.1.0"},
    };
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (!announce(connection, sliceOf(options[i][0]), sliceOf(options[i][1]))) {
            return false;
        }
    }
    return true;
}

bool serverLinkOpen(ServerLink *link, const Endpoint *endpoint, StreamPoint point, bool wants_stream) {
    Connection *connection = &link->connection;
    link->state = LINK_AWAITING_ANSWER;
    link->point = point;
    if (!serverConnect(connection, endpoint, LINK_SILENCE_LIMIT_SECONDS) ||
        !checkServer(connection, wants_stream) || !introduce(connection) ||
        (!wants_stream && !announce(connection, SLICE("rdb-only"), SLICE("1")))) {
        return false;
    }
    char digits[INT64_TEXT_SIZE];
    const bool resumes = point.id[0] != '\0';
    connectionQueue(connection, WORDS(SLICE("PSYNC"), sliceOf(resumes ? point.id : "?"),
                                      {digits, formatInt64(digits, resumes ? point.offset + 1 : -1)}));
    connectionFlush(connection);
    return true;
}

void serverLinkKeepAlive(ServerLink *link) {
    connectionQueue(&link->connection, WORDS(SLICE("REPLCONF"), SLICE("ACK"), SLICE("0")));
    connectionFlush(&link->connection);
}

static bool takeId(ServerLink *link, Slice *text) {
    const Slice id = slicePrefix(*text, RDB_REPLICATION_ID_LENGTH);
    *text = sliceFrom(*text, id.length);
    memcpy(link->point.id, id.data, id.length);
    return historyIsId(id);
}

static bool takePrefix(Slice *text, Slice prefix) {
    const bool is_there = sliceStartsWith(*text, prefix);
    *text = sliceFrom(*text, is_there ? prefix.length : 0);
    return is_there;
}

static bool hearAnswer(ServerLink *link, Slice line) {
    if (takePrefix(&line, SLICE("+FULLRESYNC "))) {
        link->state = LINK_AWAITING_SNAPSHOT;
        link->snapshot_time = clockUnixMilliseconds() / 1000;
        return takeId(link, &line) && takePrefix(&line, SLICE(" ")) && parseInt64(line, &link->point.offset);
    }
    if (link->point.id[0] != '\0' && takePrefix(&line, SLICE("+CONTINUE"))) {
        const bool is_sound = !takePrefix(&line, SLICE(" ")) || takeId(link, &line);
        link->state = is_sound ? LINK_STREAMING : link->state;
        return is_sound;
    }
    if (takePrefix(&line, SLICE("-"))) {
        serverExitIfForbidden("PSYNC", line);
    }
    return false;
}

static void require(const ServerLink *link, bool has_worked) {
    if (!has_worked) {
        fatal("Cannot write a snapshot to %s: %s", link->folder, strerror(errno));
    }
}

static bool beginSnapshot(ServerLink *link, Slice line) {
    if (!downloadBegin(&link->download, line)) {
        return false;
    }
    link->draft = chainDraftBegin(link->folder);
    link->snapshot =
        (AofDraft){.fd = fileOpen(pathIn(link->draft.text, CHAIN_SNAPSHOT).text, FILE_CREATE_NEW),
                   .syncs_as_it_grows = true};
    require(link, link->snapshot.fd >= 0);
    link->seal = (SnapshotSeal){0};
    link->crc = 0;
    link->state = LINK_IN_SNAPSHOT;
    return true;
}

/* Empty lines keep the link alive while the server prepares. */
static bool hearLines(ServerLink *link) {
    while (link->state < LINK_IN_SNAPSHOT) {
        const Slice input = bufferSlice(&link->input);
        const char *end = memchr(input.data, '\n', input.length);
        if (end == NULL && input.length < LINE_LIMIT) {
            return true;
        }
        const size_t length = end != NULL ? (size_t)(end - input.data) : LINE_LIMIT;
        const Slice line = {input.data, length > 0 && input.data[length - 1] == '\r' ? length - 1 : length};
        if (line.length > 0 &&
            !(link->state == LINK_AWAITING_ANSWER ? hearAnswer(link, line) : beginSnapshot(link, line))) {
            Buffer quoted = {0};
            bufferAppendQuoted(&quoted, line);
            say("In place of its data the server sent %s", bufferText(&quoted));
            bufferFree(&quoted);
            return false;
        }
        bufferConsume(&link->input, length + 1);
    }
    return true;
}

/* The CRC of bytes that end on their own CRC is 0. With `rdbchecksum no` they end on zeros. */
static bool snapshotIsIntact(const ServerLink *link) {
    uint64_t stored = 1;
    return link->seal.size > RDB_HEADER_SIZE + sizeof stored &&
           fileReadAt(link->snapshot.fd, &stored, sizeof stored, link->seal.size - sizeof stored) > 0 &&
           (link->crc == 0 || stored == 0);
}

static bool finishSnapshot(ServerLink *link) {
    progressClear();
    bufferConsume(&link->input, link->download.mark_length);
    if (!snapshotIsIntact(link)) {
        say("The snapshot that the server sent does not match its checksum");
        return false;
    }
    require(link, aofDraftSync(&link->snapshot));
    /* A replica passes its primary's stream on as it is, with no SELECT for a newcomer. */
    const int db = snapshotPeek(link->snapshot.fd).replication.stream_db;
    link->point.db = db > 0 ? db : 0;
    fileClose(link->snapshot.fd);
    link->state = LINK_HAS_SNAPSHOT;
    return true;
}

static bool storeSnapshot(ServerLink *link) {
    const Slice bytes = downloadTake(&link->download, bufferSlice(&link->input));
    require(link, aofDraftWrite(&link->snapshot, bytes));
    link->seal = (SnapshotSeal){link->download.taken, crc32c(link->seal.check, bytes.data, bytes.length)};
    link->crc = crc64(link->crc, bytes.data, bytes.length);
    bufferConsume(&link->input, bytes.length);
    progressShow(link->download.taken, link->download.size, "bytes");
    return !link->download.is_complete || finishSnapshot(link);
}

bool serverLinkReceive(ServerLink *link) {
    const ssize_t count =
        recv(link->connection.reader.fd, bufferReserve(&link->input, READ_SIZE), READ_SIZE, 0);
    if (count <= 0 && (count == 0 || errno != EINTR)) {
        say("The link to the server is lost: %s",
            count == 0 ? "the server closed it" : strerror(errno == EAGAIN ? ETIMEDOUT : errno));
        return false;
    }
    link->input.length += count > 0 ? (size_t)count : 0;
    return hearLines(link) && (link->state != LINK_IN_SNAPSHOT || storeSnapshot(link));
}

void serverLinkClose(ServerLink *link) {
    if (link->state == LINK_IN_SNAPSHOT) {
        fileClose(link->snapshot.fd);
        partialRemoveAll();
    }
    if (link->state != LINK_DOWN) {
        connectionClose(&link->connection);
    }
    bufferFree(&link->connection.output);
    bufferFree(&link->input);
    link->state = LINK_DOWN;
}
