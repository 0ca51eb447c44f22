#pragma once

#include <stdint.h>

/* Removes each chain that ended more than `keep` seconds ago, provided that the checksums of a later one
 * hold. The follower's newest chain always stays, as it may be open. It reads whole chains, and so takes
 * time. */
void pruneChains(const char *folder, int64_t keep);
