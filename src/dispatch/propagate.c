#include "dispatch/propagate.h"

#include "aof/append/feed.h"
#include "resp/encode.h"
#include "store/events.h"

enum {
    KEPT_CAPACITY = 1 << 20
};

/* In `pending`, each of these is followed by its command's bytes. */
typedef struct Effect {
    size_t length;
    int db_id;
    unsigned targets;
} Effect;

static PropagateSink replica_sink;
static const uint64_t *replica_offset;

static Buffer pending;
static size_t pending_for_log;
static size_t pending_for_replicas;

static bool logs_new_words; /* among the pending effects */
static void (*redis_words_listener)(void);

static unsigned unit_depth;
static unsigned call_depth;
static unsigned unit_targets = PROPAGATE_ALL;    /* what the unit's client allows */
static unsigned allowed_targets = PROPAGATE_ALL; /* what its script allows */
static unsigned command_targets;                 /* where the unit's own effects have gone */
static bool default_is_dropped;

/* With the log off, what it would get still takes a ticket if replicas must confirm it. */
static unsigned activeTargets(void) {
    return (aofIsFeeding() || gateNeedsConfirmation() ? PROPAGATE_LOG : 0U) |
           (replica_sink != NULL ? PROPAGATE_REPLICAS : 0U);
}

void propagateSetReplicaSink(PropagateSink sink, const uint64_t *offset) {
    replica_sink = sink;
    replica_offset = offset;
}

unsigned propagateRestrict(unsigned targets) {
    unsigned before = allowed_targets;
    allowed_targets = targets;
    return before;
}

static void handOn(int db_id, Slice bytes, unsigned targets) {
    if (targets & PROPAGATE_LOG) {
        gateNoteWrite();
    }
    if ((targets & PROPAGATE_LOG) && aofIsFeeding()) {
        feedAppendOnlyFile(db_id, bytes.data, bytes.length);
    }
    if ((targets & PROPAGATE_REPLICAS) && replica_sink != NULL) {
        replica_sink(db_id, bytes.data, bytes.length);
    }
}

static void handOnPending(void) {
    unsigned wrapped =
        (pending_for_log > 1 ? PROPAGATE_LOG : 0U) | (pending_for_replicas > 1 ? PROPAGATE_REPLICAS : 0U);
    for (size_t at = 0; at < pending.length;) {
        Effect effect;
        memcpy(&effect, pending.data + at, sizeof effect);
        if (at == 0) {
            handOn(effect.db_id, SLICE("*1\r\n$5\r\nMULTI\r\n"), wrapped);
        }
        at += sizeof effect;
        handOn(effect.db_id, (Slice){pending.data + at, effect.length}, effect.targets);
        at += effect.length;
    }
    handOn(PROPAGATE_ANY_DB, SLICE("*1\r\n$4\r\nEXEC\r\n"), wrapped);
    if (logs_new_words) {
        aofFeedNoteNewWords();
        logs_new_words = false;
    }
    pending.length = 0;
    pending_for_log = 0;
    pending_for_replicas = 0;
    if (pending.capacity > KEPT_CAPACITY) {
        bufferFree(&pending);
    }
}

/* Takes the command from `raw` unless that is empty. */
static void addEffect(int db_id, size_t argc, const Slice *argv, Slice raw, unsigned targets) {
    if (targets == 0) {
        return;
    }
    size_t start = pending.length;
    bufferReserve(&pending, sizeof(Effect));
    pending.length += sizeof(Effect);
    if (raw.length > 0) {
        bufferAppendSlice(&pending, raw);
    } else {
        respAppendCommand(&pending, argc, argv);
    }
    Effect effect = {pending.length - start - sizeof(Effect), db_id, targets};
    memcpy(pending.data + start, &effect, sizeof effect);
    pending_for_log += (targets & PROPAGATE_LOG) != 0;
    pending_for_replicas += (targets & PROPAGATE_REPLICAS) != 0;
    if (unit_depth == 0) {
        handOnPending();
    }
}

static unsigned commandTargets(unsigned wanted) {
    unsigned targets = wanted & activeTargets() & unit_targets & allowed_targets;
    command_targets |= targets;
    return targets;
}

void propagate(int db_id, size_t argc, const Slice *argv, unsigned targets) {
    addEffect(db_id, argc, argv, (Slice){0}, commandTargets(targets));
}

void propagateEffect(Client *client, size_t argc, const Slice *argv) {
    default_is_dropped = true;
    propagate(client->db->id, argc, argv, PROPAGATE_ALL);
}

size_t propagateSpareMemory(void) {
    return pending.capacity - pending.length;
}

void propagateNothing(void) {
    default_is_dropped = true;
}

void propagateNewWords(NewWords words) {
    logs_new_words |= (activeTargets() & unit_targets & allowed_targets & PROPAGATE_LOG) != 0;
    if (words == NEW_WORDS_OF_REDIS && (allowed_targets & PROPAGATE_REPLICAS) &&
        redis_words_listener != NULL) {
        redis_words_listener();
    }
}

void propagateOnRedisWords(void (*listener)(void)) {
    redis_words_listener = listener;
}

/* The removal is the store's doing: no reply waits for it, and no script can keep it from a target. */
static void propagateRemoval(Db *db, size_t argc, const Slice *argv) {
    addEffect(db->id, argc, argv, (Slice){0}, activeTargets() & unit_targets);
}

void propagateInit(void) {
    dbOnRemoval(propagateRemoval);
}

PropagateUnit propagateBeginUnit(const Client *client) {
    PropagateUnit enclosing = {unit_targets, command_targets};
    unit_depth++;
    command_targets = 0;
    unit_targets = client->kind == CLIENT_PRIMARY ? PROPAGATE_LOG : PROPAGATE_ALL;
    unit_targets = client->kind == CLIENT_REPLAY ? 0 : unit_targets;
    return enclosing;
}

bool propagateEndUnit(Client *client, PropagateUnit enclosing) {
    if (--unit_depth == 0 && pending.length > 0) {
        handOnPending();
    }
    bool has_written = command_targets & PROPAGATE_LOG;
    if (has_written) {
        client->last_write_ticket = gateOpenTicket();
    }
    if ((command_targets & PROPAGATE_REPLICAS) && replica_offset != NULL) {
        client->last_write_offset = *replica_offset;
    }
    unit_targets = enclosing.allowed_targets;
    command_targets = enclosing.used_targets;
    return has_written;
}

bool propagateBeginCall(void) {
    bool enclosing = default_is_dropped;
    default_is_dropped = false;
    call_depth++;
    return enclosing;
}

void propagateEndCall(Client *client, bool has_changed, Slice raw, bool enclosing) {
    call_depth--;
    if (has_changed && !default_is_dropped) {
        unsigned targets = commandTargets(PROPAGATE_ALL);
        if (call_depth == 0 && pending.length == 0 && !logs_new_words && raw.length > 0) {
            handOn(client->db->id, raw, targets);
        } else {
            addEffect(client->db->id, client->argc, client->argv, raw, targets);
        }
    }
    default_is_dropped = enclosing;
}
