/* A message that a client did not ask for just now, encoded once for any number of clients. Under RESP3 it
 * is a push and under RESP2 an array. Only one is built at a time. */
#pragma once

#include "net/client.h"

/* The caller appends `count` RESP elements to follow the label. */
Buffer *pushBegin(const char *label, size_t count);
/* It waits at the gate, and follows the reply to the client's own running command. */
void pushSend(Buffer *push, Client *client);
/* The same for a message that tells of no write, and so need not wait. */
void pushSendAtOnce(Buffer *push, Client *client);
/* Sends it as the reply to the running command, but one that CLIENT REPLY does not silence. */
void pushSendAsReply(Buffer *push, Client *client);
void pushEnd(Buffer *push);
