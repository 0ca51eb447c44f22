#include "net/gate.h"

#include "base/count_of.h"
#include "net/output.h"
#include "os/ae.h"
#include "os/assert.h"

/* Stands for the newest ticket as it will be when the running command has been logged. */
#define UNSETTLED_TICKET UINT64_MAX

static bool gate_is_enabled;
static bool needs_confirmation;
static bool is_waived;
static uint64_t open_ticket = 1;
static uint64_t newest_ticket;
static uint64_t logged_ticket;
static uint64_t confirmed_ticket;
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

static bool isActive(void) {
    return gate_is_enabled || needs_confirmation;
}

static void release(void) {
    uint64_t logged = gate_is_enabled ? logged_ticket : open_ticket - 1;
    uint64_t ticket = needs_confirmation && confirmed_ticket < logged ? confirmed_ticket : logged;
    if (ticket > released_ticket) {
        released_before = released_ticket;
        released_ticket = ticket;
        returns = 0;
        wakeWaiting();
    }
}

/* Returns a closed ticket that covers every write so far. */
static uint64_t closeWrites(void) {
    return newest_ticket == open_ticket ? open_ticket++ : open_ticket - 1;
}

void gateSetEnabled(bool is_enabled) {
    if (is_enabled != gate_is_enabled) {
        /* What happened while the gate was disabled must not wait for the log later. */
        logged_ticket = is_enabled ? closeWrites() : open_ticket - 1;
        gate_is_enabled = is_enabled;
        release();
        wakeWaiting();
    }
}

void gateSetNeedsConfirmation(bool is_needed) {
    confirmed_ticket = gate_is_enabled ? released_ticket : closeWrites();
    needs_confirmation = is_needed;
    release();
    wakeWaiting();
}

bool gateNeedsConfirmation(void) {
    return needs_confirmation;
}

void gateConfirm(uint64_t ticket) {
    ASSERT(needs_confirmation && ticket < open_ticket);
    if (ticket > confirmed_ticket) {
        confirmed_ticket = ticket;
        release();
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
    if (ticket > logged_ticket) {
        logged_ticket = ticket;
        release();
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

uint64_t gateLoggedTicket(void) {
    return gate_is_enabled ? logged_ticket : open_ticket;
}

uint64_t gateReleasedTicket(void) {
    return isActive() ? released_ticket : open_ticket;
}

static bool isWaivedFor(const Client *client) {
    return is_waived && !needs_confirmation && client->last_write_ticket <= released_ticket;
}

static bool waitsBeyond(const Client *client, uint64_t mark) {
    const GateHolds *holds = &client->output.holds;
    return holds->count > 0 && holds->items[holds->count - 1].ticket > mark && newest_ticket > mark &&
           !isWaivedFor(client);
}

/* Just after a release the list of those waiting is empty, so all clients are asked. */
static size_t countWaitingBeyond(uint64_t mark) {
    size_t count = 0;
    for (const Client *client = clientFirst(); client != NULL && newest_ticket > mark;
         client = clientNext(client)) {
        count += waitsBeyond(client, mark);
    }
    return count;
}

size_t gateWaitingClients(void) {
    return needs_confirmation ? countWaitingBeyond(gateLoggedTicket()) : waiting.count;
}

uint64_t gateHeldBytes(const Client *client) {
    const GateHolds *holds = &client->output.holds;
    for (unsigned i = 0; i < holds->count && waitsBeyond(client, gateReleasedTicket()); i++) {
        if (holds->items[i].ticket > gateReleasedTicket()) {
            return clientOutputPosition(client) - holds->items[i].position + client->output.loans.unsent;
        }
    }
    return 0;
}

size_t gateHeldClients(void) {
    return countWaitingBeyond(gateReleasedTicket());
}

void gateDismissWaiting(unsigned flags) {
    for (Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        if ((client->flags & flags) == flags && waitsBeyond(client, gateReleasedTicket())) {
            clientClose(client);
        }
    }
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
    if (isActive()) {
        gateHold(client, clientOutputPosition(client), UNSETTLED_TICKET);
    }
}

uint64_t gateSendLimit(Client *client) {
    GateHolds *holds = &client->output.holds;
    if (holds->count == 0) {
        unheld_replies++;
        return UINT64_MAX;
    }
    if (isWaivedFor(client)) {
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
    ASSERT(IMPLIES(gate_is_enabled, released_ticket <= logged_ticket));
    ASSERT(IMPLIES(needs_confirmation, released_ticket <= confirmed_ticket));
    ASSERT(IMPLIES(!isActive(), waiting.count == 0));
    for (Link *link = waiting.first; link != NULL; link = link->next) {
        const Client *client = LINK_OWNER(link, Client, output.gate_link);
        if (!(client->flags & CLIENT_CLOSING) && client->output.holds.count > 0) {
            checkHolds(client);
        }
    }
}
