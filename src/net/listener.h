/* The listening sockets, and who is let in. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

/* Protected mode refuses other machines for as long as this function returns true. */
void listenersProtectWhile(bool (*has_no_password)(void));

/* Listens where the settings say, replacing any TCP listeners. On failure `error` says why. */
bool listenersOpenTcp(Buffer *error);
bool listenersOpenUnix(Buffer *error);
bool listenersAreOpen(void);
void listenersClose(void);

/* Raises the process's descriptor limit to fit maxclients. Returns how many clients fit. */
size_t listenersReserveDescriptors(void);
