/* A line on standard error that shows how far a long job has come. It appears only at a terminal. */
#pragma once

#include <stdint.h>

/* Cheap to call often: the line is redrawn a few times a second. A total of 0 means that none is known. */
void progressShow(uint64_t done, uint64_t total, const char *unit);

/* Removes the line. Call this before printing anything else. */
void progressClear(void);
