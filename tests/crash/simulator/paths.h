/* The paths through the server that scenarios are meant to reach. Each is printed when it is first seen, as
 * "simulator: reached NAME", and a scenario that misses one of its own fails. */
#pragma once

#include <stdbool.h>

typedef enum Path {
    PATH_SYNC_ON_LOOP,
    PATH_WRITE_ON_THREAD,
    PATH_OVERWRITE,
    PATH_DIFF_READ_BACK,
    PATH_COPY_ON_THREAD,
    PATH_BACK_PRESSURE,
    PATH_FULL_HOLDS,
    PATH_HELD_READ,
    PATH_OVERTAKING_READ,
    PATH_HELD_MESSAGE,
    PATH_WOKEN_CLIENT,
    PATH_COUNT,
} Path;

/* From any thread. */
void pathNoteIf(bool is_reached, Path path);

/* On the loop, between two turns: looks for the paths that leave their trace in a client. */
void pathLookAtClients(void);
