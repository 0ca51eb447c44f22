#pragma once

#include "net/client.h"

/* Appends the client's line of CLIENT LIST, without the line break. */
void clientDescribe(const Client *client, Buffer *out);
