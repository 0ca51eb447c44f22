/* Times as people type and read them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Takes Unix seconds, or ISO 8601: a date, then optionally a time, then optionally a zone. Without a zone the
 * time is local. Fractions of a second are dropped. */
bool timeParse(const char *text, int64_t *unix_seconds);

typedef struct TimeText {
    char text[32];
} TimeText;

/* ISO 8601 in UTC, or "-" for 0, which stands for an unknown time. */
TimeText timeFormat(int64_t unix_seconds);
