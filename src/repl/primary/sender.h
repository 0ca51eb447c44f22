/* Writes to replicas, keeps their links alive, and holds them and the backlog to their limits. */
#pragma once

#include <stdbool.h>

/* How much of a snapshot waits in a replica's outbox before more is read. */
enum {
    SENDER_PIECE_SIZE = 256 * 1024
};

/* Gives each replica what has passed the gate, in one write, and trims the backlog. Call it in each turn. */
void senderSendAll(void);

/* Call it several times a second. Without `may_ping` the offset stands still. */
void senderCron(bool may_ping);
