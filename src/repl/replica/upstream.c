#include "repl/replica/upstream.h"

#include <errno.h>
#include <inttypes.h>

#include "config/settings/net.h"
#include "config/settings/repl.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/dial.h"
#include "os/log.h"
#include "os/socket.h"
#include "repl/backlog.h"
#include "repl/primary/replicas.h"
#include "repl/replica/apply.h"
#include "repl/replica/full_sync.h"
#include "repl/replica/handshake.h"
#include "repl/replica/local_changes.h"
#include "repl/stream.h"

enum {
    FIRST_RETRY_MS = 20,
    LONGEST_RETRY_MS = 1000,
    LONGEST_RETRY_OF_SYNC_MS = 30000, /* each costs the primary a fork */
    FIRST_BACK_OFF_MS = 60 * 1000,
    LONGEST_BACK_OFF_MS = 32 * FIRST_BACK_OFF_MS,
    REMINDER_INTERVAL_MS = 10000,
};

static Channel channel = {.fd = -1};
static Handshake handshake;
static FullSync full_sync = {.fd = -1};
static UpstreamStatus status = {.payload = &full_sync.payload, .channel = &channel};

static Dial *dial;
static AeTimer timer;
static PromotionListener *on_promotion;
static int64_t retry_ms;
static int64_t connected_ms;
static int64_t complained_ms;

const UpstreamStatus *upstreamStatus(void) {
    return &status;
}

/* --- Failures --- */

static void connectNow(void *context);

static void disconnect(UpstreamState next) {
    if (status.state == UPSTREAM_CONNECTED) {
        status.down_since_ms = clockNow();
    }
    status.state = next;
    status.is_backing_off = false;
    aeTimerStop(&timer);
    dialAbandon(dial);
    dial = NULL;
    applyEnd();
    fullSyncEnd(&full_sync);
    channelClose(&channel);
}

static void complain(void) {
    const PrimaryAddress *primary = &repl_settings.replicaof;
    complained_ms = clockMonotonicMilliseconds();
    if (status.state == UPSTREAM_STOPPED) {
        serverLog(
            LEVEL_WARNING,
            "CRITICAL: replication from %s:%d has STOPPED, and the data here is going stale: %s. Remove the "
            "cause, then send REPLICAOF again for a full sync.",
            primary->host, primary->port, bufferText(&status.last_failure));
    } else if (status.is_backing_off) {
        serverLog(
            LEVEL_WARNING,
            "CRITICAL: cannot follow %s:%d: %s. Each try makes the primary fork, so they are now %" PRId64
            " seconds apart. Remove the cause, then send REPLICAOF again to try at once.",
            primary->host, primary->port, bufferText(&status.last_failure), retry_ms / 1000);
    } else {
        serverLog(LEVEL_WARNING, "No link to the primary %s:%d: %s. Retrying.", primary->host, primary->port,
                  bufferText(&status.last_failure));
    }
}

/* Returns whether the cause is news. */
static bool noteFailure(const char *cause) {
    bool is_news = !sliceEquals(bufferSlice(&status.last_failure), sliceOf(cause));
    status.last_failure.length = 0;
    bufferAppendText(&status.last_failure, cause);
    return is_news;
}

static void goDown(UpstreamState next, const char *cause) {
    bool is_news = noteFailure(cause);
    disconnect(next);
    if (is_news) {
        complain();
    }
}

static void reportPromotion(bool is_accepted) {
    PromotionListener *listener = on_promotion;
    on_promotion = NULL;
    if (listener != NULL) {
        listener(is_accepted);
    }
}

/* The wait doubles up to `longest`, and begins anew after a link that has lasted as long as that. */
static void retryWithin(int64_t longest, const char *cause) {
    bool was_steady =
        status.state == UPSTREAM_CONNECTED && clockMonotonicMilliseconds() - connected_ms >= longest;
    retry_ms = was_steady || retry_ms == 0 ? FIRST_RETRY_MS : retry_ms * 2;
    retry_ms = retry_ms < longest ? retry_ms : longest;
    goDown(UPSTREAM_WAITING, cause);
    aeTimerStart(&timer, retry_ms * 1000, connectNow, NULL);
    reportPromotion(false);
}

static void retryLater(const char *cause) {
    retryWithin(status.state == UPSTREAM_SYNCING ? LONGEST_RETRY_OF_SYNC_MS : LONGEST_RETRY_MS, cause);
}

/* Only an operator can remove the cause, but that may happen on the primary, so the tries never end. */
static void backOff(const char *cause) {
    retry_ms = retry_ms < FIRST_BACK_OFF_MS ? FIRST_BACK_OFF_MS : retry_ms * 2;
    retry_ms = retry_ms < LONGEST_BACK_OFF_MS ? retry_ms : LONGEST_BACK_OFF_MS;
    noteFailure(cause);
    disconnect(UPSTREAM_WAITING);
    status.is_backing_off = true;
    complain();
    aeTimerStart(&timer, retry_ms * 1000, connectNow, NULL);
}

static void retryIfFailed(void) {
    if (channelHasFailed(&channel)) {
        retryLater(channel.failure);
    }
}

/* Part of a transaction may have run, so nobody can continue from our place, not even we. */
static void giveUpPlace(void) {
    replicasDisconnectAll();
    replStreamSpoil();
}

static void stop(const char *cause) {
    goDown(UPSTREAM_STOPPED, cause);
    giveUpPlace();
}

static void startOver(const char *cause) {
    retryWithin(LONGEST_RETRY_OF_SYNC_MS, cause);
    giveUpPlace();
}

/* --- Syncing --- */

static void beginStream(void) {
    if (channelHasFailed(&channel) || !applyBegin(&channel, handshake.kind != SYNC_WITHOUT_OFFSETS)) {
        return;
    }
    channelClose(&channel);
    bufferFree(&status.last_failure);
    status.state = UPSTREAM_CONNECTED;
    connected_ms = clockMonotonicMilliseconds();
}

static void continueStream(void) {
    if (handshake.id[0] != '\0' && strcmp(handshake.id, historyInForce()->id) != 0) {
        historyBranch(handshake.id, backlog_end);
        /* They reconnect at once, and so learn the new ID. */
        replicasDisconnectAll();
    }
    serverLog(LEVEL_NOTICE, "Successful partial resynchronization with master, at offset %" PRIu64,
              backlog_end);
    beginStream();
}

static void loadSnapshot(void *context) {
    (void)context;
    serverLog(LEVEL_NOTICE, "MASTER <-> REPLICA sync: Loading DB in memory");
    if (fullSyncLoad(&full_sync)) {
        fullSyncEnd(&full_sync);
        serverLog(LEVEL_NOTICE, "MASTER <-> REPLICA sync: Finished with success");
        beginStream();
    } else if (full_sync.is_unsupported) {
        backOff(channel.failure);
        return;
    }
    retryIfFailed();
}

static void beginFullSync(void) {
    serverLog(LEVEL_NOTICE, "Full resync from master: %s:%" PRIu64, handshake.id, handshake.offset);
    status.state = UPSTREAM_SYNCING;
    fullSyncBegin(&full_sync, &channel, handshake.kind == SYNC_FULL ? handshake.id : NULL, handshake.offset);
}

static void onReadable(int fd, void *context) {
    channelReceive(&channel);
    if (status.state == UPSTREAM_HANDSHAKE && handshakeAdvance(&handshake, &channel)) {
        reportPromotion(true);
        if (handshake.kind == SYNC_PARTIAL) {
            continueStream();
        } else {
            beginFullSync();
        }
    }
    if (status.state == UPSTREAM_SYNCING && !channelHasFailed(&channel) && fullSyncReceive(&full_sync)) {
        /* This may be the middle of a script, and timers wait for its end. */
        aeDeleteFileEvent(fd, AE_READABLE);
        aeTimerStart(&timer, 0, loadSnapshot, context);
    }
    retryIfFailed();
}

/* --- Connecting --- */

static void awaitChannel(unsigned event, AeFileHandler handler) {
    if (!channelHasFailed(&channel) && !aeCreateFileEvent(channel.fd, event, handler, NULL)) {
        channelFail(&channel, "its socket cannot be polled: %s", strerror(errno));
    }
    retryIfFailed();
}

static void onConnected(int fd, void *context) {
    (void)context;
    int error = socketError(fd);
    aeDeleteFileEvent(fd, AE_WRITABLE);
    if (error != 0) {
        channelFail(&channel, "cannot connect: %s", strerror(error));
    } else {
        status.state = UPSTREAM_HANDSHAKE;
        handshakeBegin(&handshake, &channel, on_promotion != NULL);
    }
    awaitChannel(AE_READABLE, onReadable);
}

static void onDialed(int fd, int error) {
    dial = NULL;
    channelOpen(&channel, fd, error);
    awaitChannel(AE_WRITABLE, onConnected);
}

static void connectNow(void *context) {
    (void)context;
    /* Not at REPLICAOF: the writes of its transaction must move our offset, or a resync would keep them. */
    replStreamSetOriginating(false);
    status.is_backing_off = false;
    status.state = UPSTREAM_CONNECTING;
    const PrimaryAddress *primary = &repl_settings.replicaof;
    dial = dialBegin(primary->host, primary->port, net_settings.bind_source_addr, onDialed);
}

void upstreamInit(void) {
    applyInit((ApplyListener){.link_lost = retryLater, .data_differs = startOver, .command_failed = stop});
}

void upstreamEnd(void) {
    disconnect(UPSTREAM_NONE);
    bufferFree(&status.last_failure);
    on_promotion = NULL;
    retry_ms = 0;
}

void upstreamStart(PromotionListener *listener) {
    if (status.state == UPSTREAM_NONE) {
        status.down_since_ms = 0;
    }
    upstreamEnd();
    on_promotion = listener;
    status.state = UPSTREAM_WAITING;
    serverLog(LEVEL_NOTICE, "Connecting to MASTER %s:%d", repl_settings.replicaof.host,
              repl_settings.replicaof.port);
    aeTimerStart(&timer, 0, connectNow, NULL);
}

void upstreamCron(void) {
    applyCron();
    localChangesSweep();
    if (channel.fd >= 0) {
        channelCheckTimeout(&channel);
        retryIfFailed();
    }
    if (status.last_failure.length > 0 && status.state != UPSTREAM_SYNCING &&
        clockMonotonicMilliseconds() - complained_ms >= REMINDER_INTERVAL_MS) {
        complain();
    }
}
