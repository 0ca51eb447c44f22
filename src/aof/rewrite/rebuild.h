/* The commands that build the data in memory from nothing. */
#pragma once

#include "types/object.h"

/* Takes a run of whole RESP commands, or returns false with errno set. */
typedef bool AofCommandSink(void *context, Slice commands);

/* Covers the function libraries and every database. Changes no data. */
bool aofRebuildDatabases(AofCommandSink *sink, void *context);

/* One value under any key, without the key's deadline. */
bool aofRebuildValue(const Object *object, Slice key, AofCommandSink *sink, void *context);
