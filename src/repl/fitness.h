/* Whether this server can do the job of a primary, and how Sentinel and its own primary learn that it cannot.
 * Sentinel replaces a primary that fails PING, and never promotes a replica of priority 0. */
#pragma once

#include "repl/standing.h"

/* As a replica. */
Standing fitnessStanding(void);
int fitnessPriority(void);

/* Call it several times a second. */
void fitnessCron(void);
