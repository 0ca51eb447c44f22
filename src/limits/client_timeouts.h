/* Once a second, closes the clients that have idled, given up, or stayed over a soft output limit. */
#pragma once

#include <stddef.h>

void clientsCron(void);

typedef struct LargestBuffers {
    size_t input;
    size_t output;
} LargestBuffers;

/* As of the last inspection. */
LargestBuffers clientsLargestBuffers(void);
