/* DEBUG PROTOCOL: a reply of each RESP type, with the values that client libraries' tests expect. */
#pragma once

#include "net/client.h"

void debugProtocolCommand(Client *client);
