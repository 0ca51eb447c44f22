/* The error for a line whose first word names no directive. */
#pragma once

#include "config/config.h"

/* Suggests the name that takes the fewest edits to reach, and returns false. A value that was joined to the
 * name by mistake is left out, since it may be a password. */
bool refuseUnknownDirective(Slice word, const char *origin, ConfigError *error);
