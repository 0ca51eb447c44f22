/* Finds the chain in which a restore ends. Each function exits with a message if there is none. */
#pragma once

#include "tools/backup/options.h"
#include "tools/backup/read/source.h"

typedef struct Choice {
    size_t chain;
    size_t leave; /* the offset in its log after which all is later, or SIZE_MAX if its time lines tell */
} Choice;

Choice chooseByTime(const Source *source, int64_t time);
Choice chooseNewest(const Source *source);
size_t chooseByPosition(const Source *source, Position position);
