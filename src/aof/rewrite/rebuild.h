/* The commands that build the data in memory from nothing. */
#pragma once

#include "base/slice.h"

/* Takes a run of whole RESP commands, or returns false with errno set. */
typedef bool AofCommandSink(void *context, Slice commands);

/* Covers the function libraries and every database. Changes no data. */
bool aofRebuildDatabases(AofCommandSink *sink, void *context);
