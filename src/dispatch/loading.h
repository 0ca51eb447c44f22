/* The state in which data is being loaded and clients get -LOADING. Calls may nest. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/buffer.h"

/* `total_bytes` is 0 if unknown. */
void loadingBegin(uint64_t total_bytes);
void loadingEnd(void);

/* For a load into spare databases: until its end, clients may go on reading the live ones. */
void loadingAllowReads(void);

/* For the load at the start: until its end, REPLICAOF NO ONE is accepted. */
void loadingAllowPromotion(void);

/* A loader's progress callback, which needs no context. Call it often (it is cheap), between commands or
 * keys. Every few milliseconds it answers clients, and every few seconds it logs the progress. */
void loadingProgress(void *context, uint64_t loaded_bytes);

/* Sleeps for key-load-delay between two commands of a log, and serves clients if that is due. */
void loadingDelay(void);

bool loadingIsActive(void);
void loadingAppendInfo(Buffer *out);
