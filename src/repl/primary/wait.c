#include "repl/primary/wait.h"

#include "alloc/alloc.h"
#include "aof/aof.h"
#include "aof/append/flush.h"
#include "dispatch/blocking.h"
#include "dispatch/call.h"
#include "net/reply.h"
#include "repl/primary/replicas.h"
#include "repl/stream.h"

/* In place of an offset: the write may be gone, and nobody will ever vouch for it. */
#define DISCARDED UINT64_MAX

typedef struct Waiter {
    Link link;
    Client *client;
    WaitGoal goal;
    uint64_t ticket;
    uint64_t offset;
} Waiter;

static LinkList waiters;
static uint64_t newest_discarded_ticket;

static bool isInOwnLog(const Waiter *waiter) {
    return waiter->offset != DISCARDED && aofState() == AOF_ON && aofSyncedTicket() >= waiter->ticket;
}

static int64_t countReplicas(const Waiter *waiter) {
    int64_t count = 0;
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        Acknowledgement word = waiter->goal.is_for_disks ? replica->synced : replica->received;
        count += word.is_given && word.offset >= waiter->offset && !replica->is_shadowed;
    }
    return count;
}

static bool isSatisfied(const Waiter *waiter) {
    return (!waiter->goal.includes_own_log || isInOwnLog(waiter)) &&
           countReplicas(waiter) >= waiter->goal.replicas;
}

static void replyCounts(Client *client, void *context) {
    const Waiter *waiter = context;
    if (waiter->goal.is_for_disks) {
        replyArray(client, 2);
        replyInteger(client, isInOwnLog(waiter));
    }
    replyInteger(client, countReplicas(waiter));
}

static void forgetWaiter(Client *client, void *context) {
    (void)client;
    Waiter *waiter = context;
    linkRemove(&waiters, &waiter->link);
    memFree(waiter);
}

/* A write that was made while there was no stream has no offset, and is in every snapshot since. A replica
 * acknowledges 0 until its log holds that. */
static uint64_t offsetOfLastWrite(const Client *writer) {
    uint64_t offset = writer->last_write_offset;
    bool has_written_since = offset == DISCARDED && writer->last_write_ticket > newest_discarded_ticket;
    return offset == 0 || has_written_since ? 1 : offset;
}

void waitBegin(Client *client, WaitGoal goal) {
    /* A script's writes are its caller's. */
    const Client *writer = dispatchCurrentClient();
    uint64_t offset = offsetOfLastWrite(writer);
    Waiter asked = {.client = client, .goal = goal, .ticket = writer->last_write_ticket, .offset = offset};
    if (isSatisfied(&asked) || offset == DISCARDED || !blockIsAllowed(client)) {
        replyCounts(client, &asked);
        return;
    }
    Waiter *waiter = memAlloc(sizeof *waiter);
    *waiter = asked;
    linkAppend(&waiters, &waiter->link);
    blockCustom(client, &(CustomWait){goal.deadline_ms, replyCounts, forgetWaiter, waiter});
    if (goal.includes_own_log) {
        aofRequestSync();
    }
    if (goal.replicas > 0) {
        replStreamRequestAcknowledgements();
    }
}

void waitForgetWrites(void) {
    newest_discarded_ticket = gateNewestTicket();
    for (Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        if (client->last_write_offset > 0 || client->last_write_ticket > 0) {
            client->last_write_offset = DISCARDED;
        }
    }
}

void waitServeAll(void) {
    for (Link *link = waiters.first; link != NULL;) {
        const Waiter *waiter = LINK_OWNER(link, Waiter, link);
        link = link->next;
        if (waiter->goal.includes_own_log && aofState() == AOF_OFF) {
            blockInterrupt(waiter->client, WAIT_NEEDS_LOG);
        } else if (isSatisfied(waiter)) {
            blockInterrupt(waiter->client, NULL);
        }
    }
}
