#include "dispatch/call.h"

#include "config/settings/monitor.h"
#include "dispatch/admission.h"
#include "dispatch/blocking.h"
#include "dispatch/propagate.h"
#include "dispatch/table.h"
#include "dispatch/transaction.h"
#include "net/output.h"
#include "net/reply.h"
#include "os/assert.h"
#include "os/clock.h"
#include "store/access.h"
#include "store/events.h"
#include "store/expiry.h"
#include "store/recency.h"

/* How stale the commands' clock may become within a run of requests. */
enum {
    CLOCK_TOLERANCE_NS = 200000
};

/* The running outermost command. A long job serves other clients meanwhile, so units can nest. */
typedef struct Unit {
    struct Unit *enclosing;
    Client *client;
    Client *executing;
    unsigned call_depth;
    PropagateUnit enclosing_targets;
    uint64_t ticket;
    size_t reply_offset;
    int64_t time_us; /* 0 until it asks */
    bool was_interrupted;
    unsigned command_flags; /* of all its commands together */
} Unit;

uint64_t dispatch_command_count;
uint64_t dispatch_command_nanoseconds;

static Unit *unit;
static uint64_t last_ticks; /* one command's end is the next one's start, which saves a reading */
static uint64_t clock_age_ns;
static void (*observers[OBSERVER_SLOT_COUNT])(Client *client);
static void (*slow_observer)(Client *client, uint64_t nanoseconds);
static uint64_t slow_threshold_ns = UINT64_MAX;
static void (*primary_listener)(Client *client, Slice bytes, Slice reply);

void dispatchSetObserver(ObserverSlot slot, void (*observer)(Client *client)) {
    observers[slot] = observer;
}

void dispatchSetSlowObserver(uint64_t least_ns, void (*observer)(Client *client, uint64_t nanoseconds)) {
    slow_threshold_ns = observer != NULL ? least_ns : UINT64_MAX;
    slow_observer = observer;
}

void dispatchOnPrimaryRequest(void (*listener)(Client *client, Slice bytes, Slice reply)) {
    primary_listener = listener;
}

Client *dispatchCurrentClient(void) {
    return unit != NULL ? unit->client : NULL;
}

Client *dispatchExecutingClient(void) {
    return unit != NULL ? unit->executing : NULL;
}

size_t dispatchReplyOffset(void) {
    return unit->reply_offset;
}

bool dispatchHasRunBefore(void) {
    return unit != NULL && (unit->client->kind == CLIENT_REPLAY || unit->client->kind == CLIENT_PRIMARY);
}

bool dispatchIsNested(void) {
    return unit != NULL && unit->call_depth > 1;
}

int64_t dispatchUnixMicroseconds(void) {
    if (unit->time_us == 0) {
        unit->time_us = clockUnixMicroseconds();
    }
    return unit->time_us;
}

void dispatchStartTiming(void) {
    if (unit == NULL) {
        clockRefresh();
        clock_age_ns = 0;
    }
    last_ticks = clockTicks();
}

static void recordCall(Client *client, Command *command, uint64_t nanoseconds) {
    command->stats.nanoseconds += nanoseconds;
    if (client->flags & CLIENT_BLOCKED) {
        return;
    }
    command->stats.calls++;
    client->command_count++;
    dispatch_command_count++;
    if (monitor_settings.latency_tracking) {
        commandRecordDuration(command, nanoseconds);
    }
    if (nanoseconds >= slow_threshold_ns) {
        slow_observer(client, nanoseconds);
    }
}

static void tellObservers(Client *client) {
    if (observers[OBSERVER_MONITOR] != NULL && !blockIsRetry(client)) {
        observers[OBSERVER_MONITOR](client);
    }
    if (observers[OBSERVER_TRACKING] != NULL) {
        observers[OBSERVER_TRACKING](client);
    }
}

static void runAndPropagate(Client *client, Slice raw) {
    const Command *command = client->command;
    uint64_t changes = db_change_count;
    bool enclosing = propagateBeginCall();
    command->run(client);
    bool is_loggable =
        (command->flags & (CMD_WRITE | CMD_MAY_REPLICATE)) && !(command->flags & CMD_NO_AUTO_PROPAGATE);
    propagateEndCall(client, is_loggable && db_change_count != changes, raw, enclosing);
}

void dispatchCallVerbatim(Client *client, Slice raw) {
    Command *command = client->command;
    Client *caller = unit->executing;
    uint64_t errors = client->error_count;
    uint64_t start = unit->call_depth > 0 ? clockTicks() : last_ticks;
    unit->executing = client;
    unit->call_depth++;
    unit->command_flags |= command->flags;
    runAndPropagate(client, raw);
    if (unit->client->kind != CLIENT_REPLAY) {
        last_ticks = clockTicks();
        /* Two processors' counters may differ a little. */
        uint64_t nanoseconds = last_ticks > start ? clockTicksToNanoseconds(last_ticks - start) : 0;
        clock_age_ns += nanoseconds;
        if (unit->call_depth == 1) {
            dispatch_command_nanoseconds += nanoseconds;
        }
        command->stats.failed_calls += client->error_count != errors;
        recordCall(client, command, nanoseconds);
        tellObservers(client);
    }
    unit->call_depth--;
    unit->executing = caller;
    if (caller == client) {
        /* A queued command's error is not EXEC's. */
        client->error_count = errors;
    }
}

void dispatchCall(Client *client) {
    dispatchCallVerbatim(client, (Slice){0});
}

static void adoptViewOf(const Client *client) {
    expiry_is_suspended = client != NULL && (client->kind == CLIENT_REPLAY || client->kind == CLIENT_PRIMARY);
    access_is_untouched = client != NULL && (client->flags & CLIENT_NO_TOUCH);
}

static void beginUnit(Unit *begun, Client *client) {
    *begun = (Unit){
        .enclosing = unit,
        .client = client,
        .enclosing_targets = propagateBeginUnit(client),
        .ticket = gateOpenTicket(),
        .reply_offset = client->output.bytes.length,
    };
    unit = begun;
    client->flags |= CLIENT_EXECUTING;
    adoptViewOf(client);
    recencyBegin(begun->ticket, gateReleasedTicket());
}

/* Returns the ticket that the reply depends on. */
static uint64_t endUnit(void) {
    Unit *ended = unit;
    bool has_written = propagateEndUnit(ended->client, ended->enclosing_targets);
    bool has_lost_track = ended->was_interrupted || ended->ticket != gateOpenTicket();
    unit = ended->enclosing;
    ended->client->flags &= ~(unsigned)CLIENT_EXECUTING;
    adoptViewOf(dispatchCurrentClient());
    if (unit != NULL) {
        unit->was_interrupted = true;
    }
    if (has_written && has_lost_track) {
        /* Its keys may carry a ticket that was closed before its effects were fed. */
        recencyBegin(gateOpenTicket(), gateReleasedTicket());
        recencyNoteWriteToAll();
    }
    if (has_written) {
        return gateNewestTicket();
    }
    if (ended->was_interrupted) {
        recencyNoteReadOfAll();
    }
    const uint64_t dependency = recencyDependency();
    /* A write that finds its work done by another is acknowledged on the strength of that one. */
    if ((ended->command_flags & (CMD_WRITE | CMD_MAY_REPLICATE)) && dependency > gateReleasedTicket()) {
        ended->client->last_write_ticket = gateNewestTicket();
    }
    return dependency;
}

static void dropReply(Client *client, uint64_t position) {
    outputTruncate(client, position);
    if (client->flags & CLIENT_BLOCKED) {
        return;
    }
    client->flags &= ~(unsigned)CLIENT_REPLY_SKIP;
    if (client->flags & CLIENT_REPLY_SKIP_NEXT) {
        client->flags ^= CLIENT_REPLY_SKIP_NEXT | CLIENT_REPLY_SKIP;
    }
}

static void finishReply(Client *client, uint64_t position, uint64_t dependency, bool was_silent) {
    const unsigned silencing = CLIENT_REPLY_OFF | CLIENT_REPLY_SKIP | CLIENT_REPLY_SKIP_NEXT;
    if (was_silent || (client->flags & silencing)) {
        dropReply(client, position);
    }
    if (!was_silent) {
        /* Also for a dropped reply: the client takes its next one to mean that all before it is done. */
        gateHold(client, position, dependency);
    }
    if (client->output.late_pushes.length > 0) {
        Buffer pushes = outputTakeLatePushes(client);
        replyOutOfBand(client, bufferSlice(&pushes));
        bufferFree(&pushes);
    }
}

/* Returns the ticket that the reply depends on. */
static uint64_t runAsUnit(Client *client, Slice raw) {
    Unit running;
    beginUnit(&running, client);
    dispatchCallVerbatim(client, raw);
    return endUnit();
}

static void reportToPrimaryListener(Client *client, Slice bytes, uint64_t position) {
    size_t length = (size_t)(clientOutputPosition(client) - position);
    Slice output = bufferSlice(&client->output.bytes);
    primary_listener(client, bytes, (Slice){output.data + output.length - length, length});
    outputTruncate(client, position);
}

bool dispatchRequest(Client *client, Slice bytes, bool is_canonical) {
    uint64_t position = clientOutputPosition(client);
    ClientKind kind = client->kind;
    Slice raw = is_canonical ? bytes : (Slice){0};
    GuardVerdict verdict = client->argc > 0 ? admitRequest(client) : GUARD_REFUSE;
    if (verdict == GUARD_POSTPONE) {
        guardPostpone(client);
        return false;
    }
    uint64_t dependency = 0;
    if (verdict == GUARD_PASS && (client->flags & CLIENT_IN_MULTI) &&
        !(client->command->flags & CMD_NOT_QUEUED)) {
        transactionQueue(client, raw);
    } else if (verdict == GUARD_PASS) {
        dependency = runAsUnit(client, raw);
    }
    if (kind == CLIENT_PRIMARY) {
        reportToPrimaryListener(client, bytes, position);
    } else {
        finishReply(client, position, dependency, kind != CLIENT_NORMAL);
    }
    if (unit == NULL) {
        blockServeReady();
        if (clock_age_ns > CLOCK_TOLERANCE_NS) {
            dispatchStartTiming();
        }
    }
    return true;
}

static struct {
    Unit unit;
    bool enclosing_call;
} replay;

void dispatchBeginReplay(Client *client) {
    ASSERT(client->kind == CLIENT_REPLAY);
    beginUnit(&replay.unit, client);
    unit->executing = client;
    unit->call_depth = 1;
    replay.enclosing_call = propagateBeginCall();
}

void dispatchEndReplay(void) {
    ASSERT(unit == &replay.unit);
    propagateEndCall(unit->client, false, (Slice){0}, replay.enclosing_call);
    (void)endUnit();
    outputTruncate(replay.unit.client, 0);
}

void dispatchRetry(Client *client) {
    uint64_t position = clientOutputPosition(client);
    /* The key that woke it may have expired during a long script or transaction. */
    dispatchStartTiming();
    /* There is no putting off a client that others would then overtake. */
    uint64_t dependency = admitAgain(client) != GUARD_REFUSE ? runAsUnit(client, (Slice){0}) : 0;
    finishReply(client, position, dependency, false);
}

void dispatchEndInterrupted(Client *client, uint64_t position, bool has_failed) {
    finishReply(client, position, 0, false);
    client->command->stats.calls++;
    client->command_count++;
    client->command->stats.failed_calls += has_failed;
    dispatch_command_count++;
}
