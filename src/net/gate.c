#include "net/gate.h"

#include "base/count_of.h"
#include "net/output.h"
#include "os/ae.h"
#include "os/assert.h"

/* Stands for the newest ticket as it will be when the running command has been logged. */
#define UNSETTLED_TICKET UINT64_MAX

static bool gate_is_enabled;
static bool is_waived;
static uint64_t open_ticket = 1;
static uint64_t newest_ticket;
static uint64_t released_ticket;
static uint64_t unheld_replies;
static uint64_t arrivals;
static uint64_t returns;
static uint64_t released_before; /* released_ticket before the latest release */

/* The clients whose output was stopped at a hold. */
static LinkList waiting;

static void wakeWaiting(void) {
    while (waiting.first != NULL) {
        outputSchedule(LINK_OWNER(linkPopFirst(&waiting), Client, output.gate_link));
    }
}

void gateSetEnabled(bool is_enabled) {
    if (is_enabled != gate_is_enabled) {
        /* What happened while the gate was disabled must not be held later. */
        released_ticket = is_enabled && newest_ticket == open_ticket ? open_ticket++ : open_ticket - 1;
        gate_is_enabled = is_enabled;
        wakeWaiting();
    }
}

bool gateIsEnabled(void) {
    return gate_is_enabled;
}

void gateWaiveForReaders(bool waives) {
    if (waives && !is_waived) {
        wakeWaiting();
    }
    is_waived = waives;
}

uint64_t gateCloseTicket(void) {
    return open_ticket++;
}

void gateRelease(uint64_t ticket) {
    ASSERT(gate_is_enabled && ticket < open_ticket);
    if (ticket > released_ticket) {
        released_before = released_ticket;
        released_ticket = ticket;
        returns = 0;
        wakeWaiting();
    }
}

void gateNoteWrite(void) {
    newest_ticket = open_ticket;
}

uint64_t gateOpenTicket(void) {
    return open_ticket;
}

uint64_t gateNewestTicket(void) {
    return newest_ticket;
}

uint64_t gateReleasedTicket(void) {
    return gate_is_enabled ? released_ticket : open_ticket;
}

size_t gateWaitingClients(void) {
    return waiting.count;
}

uint64_t gateUnheldReplies(void) {
    return unheld_replies;
}

uint64_t gateArrivals(void) {
    return arrivals;
}

uint64_t gateReturns(void) {
    return returns;
}

static void noteArrival(GateHolds *holds) {
    arrivals++;
    returns += holds->arrival_ticket > released_before;
    holds->arrival_ticket = open_ticket;
}

void gateHold(Client *client, uint64_t position, uint64_t ticket) {
    GateHolds *holds = &client->output.holds;
    if (ticket <= gateReleasedTicket() || client->fd < 0) {
        return;
    }
    if (holds->count == 0) {
        noteArrival(holds);
    }
    /* A running command's own hold comes after those of messages that were sent to it meanwhile. */
    while (holds->count > 0 && holds->items[holds->count - 1].position >= position) {
        uint64_t later = holds->items[--holds->count].ticket;
        ticket = later > ticket ? later : ticket;
    }
    GateHold *last = holds->count > 0 ? &holds->items[holds->count - 1] : NULL;
    if (last != NULL && last->ticket >= ticket) {
        return;
    }
    if (holds->count == COUNT_OF(holds->items)) {
        last->ticket = ticket;
    } else {
        holds->items[holds->count++] = (GateHold){position, ticket};
    }
}

void gateHoldForAll(Client *client) {
    if (gate_is_enabled) {
        gateHold(client, clientOutputPosition(client), UNSETTLED_TICKET);
    }
}

uint64_t gateSendLimit(Client *client) {
    GateHolds *holds = &client->output.holds;
    if (holds->count == 0) {
        unheld_replies++;
        return UINT64_MAX;
    }
    if (is_waived && client->last_write_ticket <= released_ticket) {
        holds->count = 0;
    }
    unsigned kept = 0;
    for (unsigned i = 0; i < holds->count; i++) {
        GateHold hold = holds->items[i];
        if (hold.ticket > newest_ticket && aeIsNested()) {
            /* The long job may still write. If it does not, no release will come, so look again. */
            outputSchedule(client);
        } else if (hold.ticket > newest_ticket) {
            hold.ticket = newest_ticket;
        }
        if (hold.ticket > gateReleasedTicket()) {
            holds->items[kept++] = hold;
        }
    }
    holds->count = kept;
    if (kept == 0) {
        return UINT64_MAX;
    }
    linkAppend(&waiting, &client->output.gate_link);
    return holds->items[0].position;
}

void gateForget(Client *client) {
    linkRemove(&waiting, &client->output.gate_link);
}

static void checkHolds(const Client *client) {
    const GateHolds *holds = &client->output.holds;
    ASSERT(holds->count <= COUNT_OF(holds->items));
    /* Nothing that is held has left, and nobody waits for what has been released. */
    ASSERT(holds->items[0].position >= client->output.discarded + client->output.sent);
    ASSERT(holds->items[0].ticket > released_ticket);
    for (unsigned i = 1; i < holds->count; i++) {
        ASSERT(holds->items[i - 1].position < holds->items[i].position);
        ASSERT(holds->items[i - 1].ticket <= holds->items[i].ticket);
    }
}

void gateCheckInvariants(void) {
    ASSERT(released_ticket < open_ticket && newest_ticket <= open_ticket);
    ASSERT(IMPLIES(!gate_is_enabled, waiting.count == 0));
    for (Link *link = waiting.first; link != NULL; link = link->next) {
        const Client *client = LINK_OWNER(link, Client, output.gate_link);
        if (!(client->flags & CLIENT_CLOSING) && client->output.holds.count > 0) {
            checkHolds(client);
        }
    }
}
