#include "repl/replica/apply.h"

#include "aof/aof.h"
#include "config/settings/repl.h"
#include "dispatch/call.h"
#include "dispatch/failure.h"
#include "net/input.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"
#include "repl/backlog.h"
#include "repl/fitness.h"
#include "repl/replica/local_changes.h"
#include "repl/stats.h"
#include "repl/stream.h"

enum {
    ACKNOWLEDGEMENT_INTERVAL_MS = 1000,
    QUOTED_LENGTH = 200,
};

typedef struct Acknowledgements {
    bool are_wanted;
    bool is_due;
    int64_t sent_ms;
    uint64_t requested; /* the primary is waiting to hear of this offset */
    uint64_t received;  /* as last reported */
    uint64_t synced;
    Standing standing;
} Acknowledgements;

static ApplyListener owner;
static Client *primary;
static Buffer open_transaction; /* counts only once its EXEC has run, so a resync never begins inside it */
static Acknowledgements acknowledgements;

void applyEnd(void) {
    if (primary != NULL) {
        clientClose(primary);
        primary = NULL;
        bufferFree(&open_transaction);
    }
}

static void onClientClosing(Client *client) {
    if (client == primary) {
        applyEnd();
        owner.link_lost("the connection with the primary is lost");
    }
}

/* --- Commands --- */

static void reportFailure(const Client *client, Failure failure) {
    Buffer cause = {0};
    bufferPrintf(&cause, "the primary's %.*s cannot be applied: %.*s",
                 SLICE_FORMAT(slicePrefix(client->argv[0], QUOTED_LENGTH)),
                 SLICE_FORMAT(slicePrefix(failure.error, QUOTED_LENGTH)));
    applyEnd();
    (failure.kind == FAILURE_OF_DATA ? owner.data_differs : owner.command_failed)(bufferText(&cause));
    bufferFree(&cause);
}

static void onRequest(Client *client, Slice bytes, Slice reply) {
    if (client != primary) {
        return;
    }
    repl_stats.input_bytes += bytes.length;
    bool may_hold_error = reply.length > 0 && (reply.data[0] == '-' || reply.data[0] == '*');
    Failure failure = may_hold_error ? failureIn(reply) : (Failure){0};
    repl_stats.failed_commands += failure.kind != FAILURE_NONE;
    /* Data that is our own is expected to differ. */
    if (failure.kind == FAILURE_OF_COMMAND || (failure.kind == FAILURE_OF_DATA && !localChangesExist())) {
        reportFailure(client, failure);
    } else if (client->flags & CLIENT_IN_MULTI) {
        bufferAppendSlice(&open_transaction, bytes);
    } else {
        if (open_transaction.length > 0) {
            replStreamRelay(bufferSlice(&open_transaction), client->db->id);
            bufferFree(&open_transaction);
        }
        replStreamRelay(bytes, client->db->id);
    }
}

void applyInit(ApplyListener listener) {
    owner = listener;
    dispatchOnPrimaryRequest(onRequest);
    clientAddListener((ClientListener){.closing = onClientClosing});
}

bool applyBegin(Channel *channel, bool sends_acknowledgements) {
    primary = clientCreate(channel->fd);
    channel->fd = -1;
    if (primary == NULL) {
        return channelFail(channel, "its socket cannot be polled");
    }
    primary->kind = CLIENT_PRIMARY;
    primary->db = dbAt(replStreamSelectedDatabase());
    primary->user = NULL;
    primary->flags &= ~(unsigned)CLIENT_NEEDS_AUTH;
    /* These bytes are counted again as they run. */
    repl_stats.input_bytes -= repl_stats.input_bytes < channel->input.length ? 0 : channel->input.length;
    inputInject(primary, bufferSlice(&channel->input));
    acknowledgements =
        (Acknowledgements){.are_wanted = sends_acknowledgements, .is_due = true, .requested = backlog_end};
    return true;
}

/* --- Acknowledgements --- */

void applyNoteAcknowledgementRequest(void) {
    /* The request's own bytes are counted when it returns, so this is reached exactly when they are. */
    acknowledgements.requested = backlog_end + 1;
}

static void sendAcknowledgement(bool has_log) {
    acknowledgements.is_due = false;
    acknowledgements.sent_ms = clockMonotonicMilliseconds();
    acknowledgements.received = replStreamReleasedOffset();
    acknowledgements.synced = replStreamSyncedOffset();
    acknowledgements.standing = fitnessStanding();
    replyArray(primary, has_log ? 7 : 5);
    replyBulkText(primary, "REPLCONF");
    replyBulkText(primary, "ACK");
    replyBulkInteger(primary, (int64_t)acknowledgements.received);
    if (has_log) {
        replyBulkText(primary, "FACK");
        replyBulkInteger(primary, (int64_t)acknowledgements.synced);
    }
    replyBulkText(primary, "STANDING");
    replyBulkText(primary, standingName(acknowledgements.standing));
}

static bool isAwaitedNews(uint64_t reported, uint64_t reached) {
    return reported < acknowledgements.requested && reached > reported;
}

/* An acknowledgement passes our own gate: it vouches for nothing that our log could lose under its policy. */
void applyAcknowledge(void) {
    if (primary == NULL || !acknowledgements.are_wanted || (primary->flags & CLIENT_EXECUTING)) {
        return;
    }
    bool has_log = aofState() == AOF_ON;
    if (acknowledgements.is_due || acknowledgements.standing != fitnessStanding() ||
        isAwaitedNews(acknowledgements.received, replStreamReleasedOffset()) ||
        (has_log && isAwaitedNews(acknowledgements.synced, replStreamSyncedOffset()))) {
        sendAcknowledgement(has_log);
    }
}

void applyCron(void) {
    if (primary == NULL) {
        return;
    }
    acknowledgements.is_due |=
        clockMonotonicMilliseconds() - acknowledgements.sent_ms >= ACKNOWLEDGEMENT_INTERVAL_MS;
    if (primary->flags & CLIENT_POSTPONED) {
        /* The silence is ours. */
        primary->last_active_ms = clockNow();
    } else if (clockNow() - primary->last_active_ms > (int64_t)repl_settings.repl_timeout * 1000) {
        applyEnd();
        owner.link_lost("the primary has been silent for longer than repl-timeout");
    }
}

int64_t applySilentSeconds(void) {
    return (clockNow() - primary->last_active_ms) / 1000;
}

uint64_t applyUnappliedBytes(void) {
    return open_transaction.length + primary->input.bytes.length - primary->input.executed;
}
