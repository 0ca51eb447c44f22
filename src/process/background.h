/* Brings the ends of background jobs and of children to the loop. */
#pragma once

#include <stdbool.h>

/* False, with the cause logged, if the server cannot run. */
bool backgroundStart(void);
