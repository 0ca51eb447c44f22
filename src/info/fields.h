/* The lines of INFO. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"

/* One field. Control bytes in a text become '?', so that it cannot forge another field. */
void infoNumber(Buffer *out, const char *name, uint64_t value);
void infoText(Buffer *out, const char *name, const char *text);
/* Ends a line that the caller has begun, with control characters replaced as in infoText. */
void infoEndWithText(Buffer *out, const char *text);

/* The field, and beside it NAME_human. */
void infoBytes(Buffer *out, const char *name, uint64_t bytes);
