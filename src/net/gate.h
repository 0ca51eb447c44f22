/* The gate: a reply leaves when the log has got as far as the writes that it depends on.
 *
 * Progress is counted in tickets, from 1. All that is fed to the log carries the open ticket. The log closes
 * it when it ends a batch, and releases it once the fsync policy's promise holds for that batch. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct Client;

/* For aofChangeState. While the gate is disabled, as at the start, nothing waits; disabling releases all. */
void gateSetEnabled(bool is_enabled);
bool gateIsEnabled(void);

/* For the flush. */
uint64_t gateCloseTicket(void);    /* returns the ticket that it closed */
void gateRelease(uint64_t ticket); /* and all before it */

/* While this is on, only clients that have an unreleased write of their own wait. */
void gateWaiveForReaders(bool waives);
/* For propagate: something was fed under the open ticket. */
void gateNoteWrite(void);

uint64_t gateOpenTicket(void);
/* The ticket of the last write. */
uint64_t gateNewestTicket(void);
/* While the gate is disabled, this is the open ticket. */
uint64_t gateReleasedTicket(void);

/* The clients that have a reply waiting. */
size_t gateWaitingClients(void);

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

/* For the sender: the position up to which the client's output may leave, or UINT64_MAX. */
uint64_t gateSendLimit(struct Client *client);
void gateForget(struct Client *client);

/* Looks at every waiting client, so it is for aofCheckInvariants only. */
void gateCheckInvariants(void);
