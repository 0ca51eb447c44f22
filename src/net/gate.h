/* The gate: a reply leaves when the writes that it depends on are committed.
 *
 * Progress is counted in tickets, from 1. All that is fed to the log carries the open ticket, which the log
 * closes when it ends a batch. Two marks follow:
 *
 *   logged    the fsync policy's promise holds. What goes to replicas waits for this.
 *   released  logged and, under min-replicas-to-ack, confirmed by replicas too. Replies wait for this. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct Client;

/* For aofChangeState. While the gate is disabled, as at the start, everything counts as logged. */
void gateSetEnabled(bool is_enabled);
bool gateIsEnabled(void);

/* For the flush. */
uint64_t gateCloseTicket(void);    /* returns the ticket that it closed */
void gateRelease(uint64_t ticket); /* it is logged, and all before it */

/* For repl/primary/commit.c. What has been released when the need begins counts as confirmed. */
void gateSetNeedsConfirmation(bool is_needed);
bool gateNeedsConfirmation(void);
void gateConfirm(uint64_t ticket);

/* Closes the clients that have a reply waiting and all of these ClientFlags. */
void gateDismissWaiting(unsigned flags);

/* While this is on and no confirmation is needed, only clients with an unlogged write of their own wait. */
void gateWaiveForReaders(bool waives);
/* For propagate: something was fed under the open ticket. */
void gateNoteWrite(void);

uint64_t gateOpenTicket(void);
/* The ticket of the last write. */
uint64_t gateNewestTicket(void);
/* Each is the open ticket while nothing has to wait for it. */
uint64_t gateLoggedTicket(void);
uint64_t gateReleasedTicket(void);

/* The clients with a reply that waits for the log, and for anything. */
size_t gateWaitingClients(void);
size_t gateHeldClients(void);

/* Grows whenever output leaves that depended on no ticket. */
uint64_t gateUnheldReplies(void);

/* Grows whenever a client that had nothing waiting gets a reply that must wait. */
uint64_t gateArrivals(void);
/* How many of those since the latest release were clients that it had released. */
uint64_t gateReturns(void);

/* A client's output from `position` on waits for `ticket`. */
typedef struct GateHold {
    uint64_t position;
    uint64_t ticket;
} GateHold;

/* Oldest first. With no room left, the last hold takes the newer ticket. */
typedef struct GateHolds {
    GateHold items[4];
    unsigned count;
    uint64_t arrival_ticket; /* the open ticket when it last began to wait */
} GateHolds;

/* `position` is from clientOutputPosition. */
void gateHold(struct Client *client, uint64_t position, uint64_t ticket);
/* The client's further output waits for all writes so far, and for those of the running command. */
void gateHoldForAll(struct Client *client);

/* How much of the client's output waits. */
uint64_t gateHeldBytes(const struct Client *client);

/* For the sender: the position up to which the client's output may leave, or UINT64_MAX. */
uint64_t gateSendLimit(struct Client *client);
void gateForget(struct Client *client);

/* Looks at every waiting client, so it is for aofCheckInvariants only. */
void gateCheckInvariants(void);
