/* Polling INFO and picking fields out of its text, for the live views. */
#pragma once

#include "tools/common/connection.h"

/* Reconnects if it has to, and returns false while the server is away. Exits on an error reply. */
bool infoFetch(Connection *connection, const char *section, Reply *info);

/* A missing field is empty, or 0. */
Slice infoFieldText(const Reply *info, const char *name);
int64_t infoInteger(const Reply *info, const char *name);

typedef struct ShortText {
    char text[32];
} ShortText;

/* As "512B" or "1.89M". */
ShortText infoHumanBytes(int64_t bytes);
