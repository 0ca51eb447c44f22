/* Takes up, at the start, the place that the loaded file recorded. */
#pragma once

#include <stdbool.h>

/* Once the data is loaded, and the log is open. */
void resumeFromFiles(bool is_replica);
