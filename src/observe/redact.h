/* Keeping passwords out of SLOWLOG and MONITOR. */
#pragma once

#include "dispatch/command.h"

/* The argument of the running command as others may see it: itself, or "(redacted)". */
Slice redactedArgument(const Client *client, size_t index);
