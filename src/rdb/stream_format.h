/* Streams in snapshots: written in the layout of RDB 10, read in those of RDB 9, 10 and 11. */
#pragma once

#include "rdb/format.h"
#include "rdb/reader.h"
#include "rdb/writer.h"
#include "types/stream.h"

void rdbWriteStream(RdbWriter *writer, const Stream *stream);

/* Fills an empty stream, which is only fit to be freed if the reader fails. */
void rdbReadStream(RdbReader *reader, RdbType type, Stream *stream);
