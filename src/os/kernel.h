/* What the kernel's settings allow, and what to do when it refuses. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* False if the system is set never to use them, or does not say. */
bool kernelAllowsHugePages(void);

/* How many more bytes it will promise, which a fork needs as many of as the process has. UINT64_MAX if it
 * does not count them. */
uint64_t kernelCommitRoom(void);

/* For a refused thread, fork, pipe or descriptor: strerror's text, and the limit to raise if there is one. */
const char *kernelRefusalText(int error);
