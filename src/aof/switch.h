/* The steps behind CONFIG SET appendonly, which cannot fail, and what the log must know while it is off. */
#pragma once

#include <stdint.h>

/* The caller holds the lock, and no rewrite is running. This only schedules one. */
void aofTurnOn(void);
void aofTurnOff(void);

/* A snapshot is in place that holds the data as of this db_change_count. */
void aofNoteSnapshotSaved(uint64_t change_count);
