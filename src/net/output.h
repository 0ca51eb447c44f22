/* A client's output: room for more of it, its limits, and sending what the gate lets through. */
#pragma once

#include "config/settings/net.h"
#include "net/client.h"

/* Returns where `length` more bytes go, and has them sent at the end of the turn; the caller adds to the
 * buffer's length. Returns NULL if the client is being closed, as it is when it passes its limit. */
char *outputReserveSlowly(Client *client, size_t length);

static inline char *outputReserve(Client *client, size_t length) {
    ClientOutput *output = &client->output;
    if (output->send_link.is_linked && output->bytes.capacity - output->bytes.length >= length) {
        return output->bytes.data + output->bytes.length;
    }
    return outputReserveSlowly(client, length);
}

/* Adds a large string without copying it (net/loans.h), within the same limits. */
void outputBorrow(Client *client, const Object *string);

/* Drops the output after `position` (from clientOutputPosition), none of which has been sent. */
void outputTruncate(Client *client, uint64_t position);

/* Has the client looked at by the next outputSendAll. */
void outputSchedule(Client *client);
void outputSendAll(void);

/* Messages that wait for the end of the client's own running command. They count towards its limits. The
 * taker frees them. */
void outputAddLatePush(Client *client, Slice bytes);
Buffer outputTakeLatePushes(Client *client);

/* A client is closed if its buffer would get longer than this says. A script's only gets CLIENT_CLOSING. */
void outputLimitReplies(size_t (*longest_output)(const Client *client));

OutputClass outputClassOf(const Client *client);

/* Closes the client if `pending` bytes pass its hard limit, or have passed its soft limit for too long.
 * Returns whether it did. */
bool outputEnforceLimit(Client *client, size_t pending);

/* Frees what is unsent, for a client that is closed. */
void outputDiscard(Client *client);
void outputForget(Client *client);
