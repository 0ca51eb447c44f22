/* Positions as people copy them: "OFFSET-CHECK". */
#pragma once

#include "tools/backup/options.h"
#include "tools/backup/read/chain.h"

typedef struct PositionText {
    char text[32];
} PositionText;

bool positionParse(const char *text, Position *position);
PositionText positionFormat(Position position);

/* The check covers the offset, and the start of the file as far as it was there before the command. */
Position positionAt(const LogFile *log, uint64_t offset);

bool positionIsIn(Position position, const Chain *chain);

/* A command, or the whole transaction that it is part of. */
typedef struct Extent {
    size_t start;
    size_t end;
    int64_t db_after;
} Extent;

/* Exits with a message unless a write begins there. */
Extent positionExtent(Position position, LogFile *log);
