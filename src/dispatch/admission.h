/* Whether a request may run: that it is a command at all, and what the guards say. */
#pragma once

#include "dispatch/guard.h"

/* A refusal has been replied to, and has spoilt the client's open transaction. */
GuardVerdict admitRequest(Client *client);

/* The same for a command that was admitted before and is about to run: only the guards are asked. */
GuardVerdict admitAgain(Client *client);
