/* A client's queue of commands between MULTI and EXEC, and the keys that it watches. */
#pragma once

#include "net/client.h"

void transactionInit(void);

void transactionBegin(Client *client);
void transactionWatch(Client *client, Slice key);
void transactionUnwatch(Client *client);

/* Queues the client's command, whose canonical RESP is `raw` unless that is empty, and replies. */
void transactionQueue(Client *client, Slice raw);

/* Replies with an error that kept a command from running or being queued. An open transaction is spoilt, or
 * discarded if the command was EXEC. */
void transactionRefuse(Client *client, Slice error);

/* Runs the queue, or refuses to, and replies. */
void transactionExecute(Client *client);
void transactionDiscard(Client *client);

/* EXEC's flags for the guards. */
unsigned transactionCallFlags(Client *client);

size_t transactionLength(const Client *client);
/* While a replay runs an EXEC: which of the queued commands is running, from 0. */
size_t transactionReplayedPosition(void);
size_t transactionBytes(const Client *client);
size_t transactionWatchCount(const Client *client);
bool transactionWatchIsSpoilt(const Client *client);
