/* Ending the server, on SHUTDOWN, SIGTERM or SIGINT. */
#pragma once

#include "dispatch/command.h"

extern const CommandFamily shutdown_commands;

/* False, with the cause logged, if the server cannot run. */
bool shutdownHandleSignals(void);

/* Whether a shutdown is waiting for replicas, and for how much longer at most. */
bool shutdownIsWaiting(uint64_t *left_ms);
