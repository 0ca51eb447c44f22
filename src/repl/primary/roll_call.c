#include "repl/primary/roll_call.h"

#include <inttypes.h>

#include "config/settings/repl.h"
#include "dispatch/guard.h"
#include "os/clock.h"
#include "os/log.h"
#include "repl/backlog.h"
#include "repl/history.h"
#include "repl/primary/commit.h"
#include "repl/stream.h"
#include "store/db.h"

#define BEHIND_ERROR                                                                                         \
    "MISCONF This primary has started with less data than a replica has, and waits to be replaced. See the " \
    "server log."

/* A replica that is alive tries to connect at least once a second. */
enum {
    CALL_MS = 2000
};

typedef enum RollCallState {
    ROLL_CALL_OVER,
    ROLL_CALL_CALLING,
    ROLL_CALL_WATCHING,
    ROLL_CALL_BEHIND,
} RollCallState;

static struct {
    RollCallState state;
    int64_t began_ms;
    uint64_t start_offset; /* 0 if the data has no place */
    bool was_empty;
    uint64_t last_ticket; /* a newer one is a write */
} call;

/* --- Clients --- */

static bool usesData(unsigned flags) {
    return flags & (CMD_READONLY | CMD_WRITE | CMD_MAY_REPLICATE);
}

static GuardVerdict postponeData(Client *client, unsigned flags, Buffer *error) {
    (void)client;
    (void)error;
    return usesData(flags) && !(flags & CMD_PUBSUB) ? GUARD_POSTPONE : GUARD_PASS;
}

static GuardVerdict refuseDataAndPing(Client *client, unsigned flags, Buffer *error) {
    if (!usesData(flags) && strcmp(client->command->name, "ping") != 0) {
        return GUARD_PASS;
    }
    bufferAppendText(error, BEHIND_ERROR);
    return GUARD_REFUSE;
}

static void enter(RollCallState state) {
    static const Guard guards[] = {
        [ROLL_CALL_CALLING] = postponeData, [ROLL_CALL_BEHIND] = refuseDataAndPing};
    call.state = state;
    call.last_ticket = gateNewestTicket();
    guardSet(GUARD_ROLL_CALL, guards[state]);
    guardRetryPostponed();
}

/* --- Its course --- */

void rollCallBegin(void) {
    if (repl_settings.min_replicas_to_ack > 0) {
        call.began_ms = clockMonotonicMilliseconds();
        call.start_offset = backlog_end;
        call.was_empty = dbKeyCount() == 0;
        serverLog(LEVEL_NOTICE,
                  "Commands on data wait a moment, until the replicas have shown what they hold");
        enter(ROLL_CALL_CALLING);
    }
}

void rollCallEnd(void) {
    if (call.state == ROLL_CALL_BEHIND) {
        serverLog(LEVEL_WARNING, "No longer waiting to be replaced");
    }
    if (call.state != ROLL_CALL_OVER) {
        enter(ROLL_CALL_OVER);
    }
}

static bool hasLasted(int64_t milliseconds) {
    return clockMonotonicMilliseconds() - call.began_ms >= milliseconds;
}

bool rollCallHoldsReplicas(void) {
    return call.state == ROLL_CALL_CALLING && call.start_offset > 0 && !hasLasted(CALL_MS);
}

/* With a place, the log may end in writes that no replica has yet, and reads wait longer for those. */
static bool hasCalledEnough(void) {
    uint64_t committed = commitStatus().offset;
    int64_t longer_ms = call.start_offset > 0 ? (int64_t)repl_settings.min_replicas_max_lag * 1000 : 0;
    return (committed > 0 && committed >= call.start_offset) || (hasLasted(CALL_MS) && hasLasted(longer_ms));
}

void rollCallAdvance(void) {
    if (call.state == ROLL_CALL_CALLING && hasCalledEnough()) {
        enter(ROLL_CALL_WATCHING);
    } else if (call.state == ROLL_CALL_WATCHING && gateNewestTicket() != call.last_ticket) {
        enter(ROLL_CALL_OVER);
    }
}

/* --- Replicas --- */

static bool hasMore(const Replica *replica, Slice id, uint64_t offset) {
    if (!historyIsId(id)) {
        return call.was_empty && replica->traits.holds_keys;
    }
    /* After an earlier start that took no write, messages alone may have carried our offset past its own. */
    bool is_further = offset > call.start_offset || historyLeftSince(id, replStreamPlace().last_write_offset);
    return is_further && !historyIncludes(id, offset);
}

void rollCallHear(const Replica *replica, Slice id, int64_t wanted) {
    rollCallAdvance();
    uint64_t offset = wanted > 0 ? (uint64_t)wanted - 1 : 0;
    if (call.state == ROLL_CALL_OVER || call.state == ROLL_CALL_BEHIND || !hasMore(replica, id, offset)) {
        return;
    }
    char address[CLIENT_ADDRESS_SIZE];
    clientPeerAddress(replica->client, address);
    serverLog(
        LEVEL_WARNING,
        "The replica at %s (port %d, offset %" PRIu64 ") has data that this primary lacks, which started "
        "%s at offset %" PRIu64 ". A sync would destroy that, so syncs, commands on data and PING are "
        "refused until Sentinel, or you, promote a replica and make this server follow it. To keep the "
        "data here instead, and overwrite the replicas', send REPLICAOF NO ONE to this server.",
        address, replica->address.port, offset, call.was_empty ? "empty" : "with data", call.start_offset);
    replicasDisconnectAll();
    enter(ROLL_CALL_BEHIND);
}

const char *rollCallRefusal(void) {
    return call.state == ROLL_CALL_BEHIND ? BEHIND_ERROR : NULL;
}
