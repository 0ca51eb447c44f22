/* Reading from clients. What the bytes mean is the dispatcher's business. */
#pragma once

#include "net/client.h"

/* The handler is called when a client has new bytes, or may go on with those that it has. */
void inputSetHandler(void (*handler)(Client *client));

/* Starts or stops reading from the socket. False if the socket cannot be polled. */
bool inputStart(Client *client);
void inputPause(Client *client);

/* For a client that could not run its requests and now can: inputServeResumed offers them again. */
void inputResume(Client *client);
void inputServeResumed(void);

/* Adds bytes as if they had just been read. */
void inputInject(Client *client, Slice bytes);

/* Drops the bytes before input.executed. Nothing may point into the input. */
void inputCompact(Client *client);

/* For a client that has sent more than client-query-buffer-limit allows, or than there is memory for. */
void inputCloseOverLimit(Client *client);
void inputCloseForMemory(Client *client);

void inputForget(Client *client);
