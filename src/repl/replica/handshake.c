#include "repl/replica/handshake.h"

#include <inttypes.h>

#include "base/count_of.h"
#include "base/random.h"
#include "config/settings/net.h"
#include "config/settings/repl.h"
#include "number/number.h"
#include "os/log.h"
#include "repl/backlog.h"
#include "repl/stream.h"
#include "store/db.h"

typedef struct Step {
    /* Returns false if there is nothing to ask. */
    bool (*ask)(const Handshake *handshake, Channel *channel);
    void (*hear)(Handshake *handshake, Channel *channel, const char *reply);
} Step;

/* What follows the prefix, or NULL if the text does not begin with it. */
static const char *after(const char *prefix, const char *text) {
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

static bool askPing(const Handshake *handshake, Channel *channel) {
    (void)handshake;
    CHANNEL_SEND(channel, SLICE("PING"));
    return true;
}

static void hearPing(Handshake *handshake, Channel *channel, const char *reply) {
    (void)handshake;
    bool wants_login = after("-NOAUTH", reply) != NULL || after("-NOPERM", reply) != NULL;
    /* A primary that wants to be replaced is still worth following. */
    if (reply[0] != '+' && !wants_login && after("-MISCONF", reply) == NULL) {
        channelFail(channel, "the primary answered PING with %s", reply);
    }
}

static bool askLogin(const Handshake *handshake, Channel *channel) {
    (void)handshake;
    if (repl_settings.masterauth.length == 0) {
        return false;
    }
    if (repl_settings.masteruser[0] != '\0') {
        CHANNEL_SEND(channel, SLICE("AUTH"), sliceOf(repl_settings.masteruser), repl_settings.masterauth);
    } else {
        CHANNEL_SEND(channel, SLICE("AUTH"), repl_settings.masterauth);
    }
    return true;
}

static void hearLogin(Handshake *handshake, Channel *channel, const char *reply) {
    (void)handshake;
    if (reply[0] != '+') {
        channelFail(channel, "Unable to AUTH to MASTER (check masterauth and masteruser): %s", reply);
    }
}

static bool tellPort(const Handshake *handshake, Channel *channel) {
    (void)handshake;
    int port =
        repl_settings.replica_announce_port != 0 ? repl_settings.replica_announce_port : net_settings.port;
    char digits[INT64_TEXT_SIZE];
    Slice text = {digits, formatInt64(digits, port)};
    CHANNEL_SEND(channel, SLICE("REPLCONF"), SLICE("listening-port"), text);
    return true;
}

static bool tellHost(const Handshake *handshake, Channel *channel) {
    (void)handshake;
    Slice host = sliceOf(repl_settings.replica_announce_ip);
    if (host.length > 0) {
        CHANNEL_SEND(channel, SLICE("REPLCONF"), SLICE("ip-address"), host);
    }
    return host.length > 0;
}

static bool tellCapabilities(const Handshake *handshake, Channel *channel) {
    (void)handshake;
    static Buffer instance;
    if (instance.length == 0) {
        uint64_t number;
        randomSecureBytes(&number, sizeof number);
        bufferPrintf(&instance, HANDSHAKE_INSTANCE_PREFIX "%" PRIu64, number | 1);
    }
    CHANNEL_SEND(channel, SLICE("REPLCONF"), SLICE("capa"), SLICE("eof"), SLICE("capa"), SLICE("psync2"),
                 SLICE("capa"), bufferSlice(&instance), SLICE("capa"),
                 dbKeyCount() == 0 ? SLICE("empty") : SLICE("holds-keys"));
    return true;
}

/* Valkey sends the deadlines of fields only to a version that has them. The capability tells Redoubt that we
 * are not Valkey for all that. */
static bool tellVersion(const Handshake *handshake, Channel *channel) {
    (void)handshake;
    CHANNEL_SEND(channel, SLICE("REPLCONF"), SLICE("capa"), SLICE("rdb-dialects"), SLICE("version"),
                 SLICE("9.1.0"));
    return true;
}

/* Replication works without any of them. */
static void hearOption(Handshake *handshake, Channel *channel, const char *reply) {
    (void)handshake;
    (void)channel;
    if (reply[0] != '+') {
        serverLog(LEVEL_VERBOSE, "The primary answered REPLCONF with %s", reply);
    }
}

static bool askSync(const Handshake *handshake, Channel *channel) {
    char digits[INT64_TEXT_SIZE];
    Slice words[] = {SLICE("PSYNC"), SLICE("?"), SLICE("-1"), SLICE("FAILOVER")};
    if (replStreamIsOpen()) {
        words[1] = sliceOf(historyInForce()->id);
        words[2] = (Slice){digits, formatUint64(digits, backlog_end + 1)};
    }
    channelSendCommand(channel, handshake->asks_promotion ? 4 : 3, words);
    return true;
}

static bool takeId(Handshake *handshake, Slice text) {
    if (!historyIsId(text)) {
        return false;
    }
    memcpy(handshake->id, text.data, HISTORY_ID_LENGTH);
    return true;
}

static bool takePlace(Handshake *handshake, const char *text) {
    const char *space = strchr(text, ' ');
    return space != NULL && takeId(handshake, (Slice){text, (size_t)(space - text)}) &&
           parseUint64(sliceOf(space + 1), &handshake->offset) && handshake->offset <= INT64_MAX;
}

static void hearSync(Handshake *handshake, Channel *channel, const char *reply) {
    const char *place = after("+FULLRESYNC ", reply);
    const char *new_id = after("+CONTINUE ", reply);
    bool continues =
        strcmp(reply, "+CONTINUE") == 0 || (new_id != NULL && takeId(handshake, sliceOf(new_id)));
    if (place != NULL && takePlace(handshake, place)) {
        handshake->kind = SYNC_FULL;
    } else if (continues && replStreamIsOpen()) {
        handshake->kind = SYNC_PARTIAL;
    } else if (after("-ERR unknown command", reply) != NULL && !handshake->asks_promotion) {
        handshake->kind = SYNC_WITHOUT_OFFSETS;
        CHANNEL_SEND(channel, SLICE("SYNC"));
    } else {
        channelFail(channel, "the primary answered PSYNC with %s", reply);
    }
}

static const Step steps[] = {
    {askPing, hearPing},    {askLogin, hearLogin},          {tellPort, hearOption},
    {tellHost, hearOption}, {tellCapabilities, hearOption}, {tellVersion, hearOption},
    {askSync, hearSync},
};

static void askNext(Handshake *handshake, Channel *channel) {
    while (!steps[handshake->step].ask(handshake, channel)) {
        handshake->step++;
    }
}

void handshakeBegin(Handshake *handshake, Channel *channel, bool asks_promotion) {
    *handshake = (Handshake){.asks_promotion = asks_promotion};
    askNext(handshake, channel);
}

bool handshakeAdvance(Handshake *handshake, Channel *channel) {
    char reply[CHANNEL_LINE_SIZE];
    while (channelTakeLine(channel, reply)) {
        steps[handshake->step++].hear(handshake, channel, reply);
        if (channelHasFailed(channel) || handshake->step == COUNT_OF(steps)) {
            return !channelHasFailed(channel);
        }
        askNext(handshake, channel);
    }
    return false;
}
