/* Streams in snapshots: written in the layouts of RDB 10, 13 and 14, and also read in those of 9 and 11. */
#pragma once

#include "rdb/format.h"
#include "rdb/reader.h"
#include "rdb/writer.h"
#include "types/stream.h"

/* The oldest type that holds all of the stream. */
RdbType rdbTypeOfStream(const Stream *stream);

/* An older type leaves out the idempotent requests, and gives the released entries a consumer. */
void rdbWriteStream(RdbWriter *writer, RdbType type, const Stream *stream);

/* Fills an empty stream, which is only fit to be freed if the reader fails. */
void rdbReadStream(RdbReader *reader, RdbType type, Stream *stream);
