/* The steps behind CONFIG SET appendonly, which cannot fail, and what the log must know while it is off. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The caller holds the lock, and no rewrite is running. This only schedules one. */
void aofTurnOn(void);
void aofTurnOff(void);

/* A snapshot is in place that holds the data as of this db_change_count. False means that a start might load
 * an older log instead, and the server log says why. */
bool aofNoteSnapshotSaved(uint64_t change_count);
