/* INFO's figures about commands and errors. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"

/* Counts an error reply under its code, the first word. */
void statisticsCountError(Slice message);

void statisticsInfoTotals(Buffer *out);
void statisticsInfoCommands(Buffer *out);
void statisticsInfoErrors(Buffer *out);
void statisticsInfoLatencies(Buffer *out);

/* How many durations a CommandStats.histogram holds. Accepts NULL. */
uint64_t histogramTotal(const uint64_t *histogram);

void statisticsReset(void);
