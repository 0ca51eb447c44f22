#pragma once

#include "net/client.h"

/* Appends the client's line of CLIENT LIST, without the line break. */
void clientDescribe(const Client *client, Buffer *out);

/* Only the letters of its `flags` field. */
void clientAppendFlags(const Client *client, Buffer *out);
