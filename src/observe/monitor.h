/* MONITOR: the clients that are shown every command. It costs nothing while there are none. */
#pragma once

#include "net/client.h"

void monitorAdd(Client *client);

/* Does nothing to a client that is no monitor. */
void monitorRemove(Client *client);
