/* Notices when the file under the log's name is no longer the one that we append to. */
#pragma once

#include <stdbool.h>

bool aofIsPresent(void);

/* Starts a restore if it is not. Call it several times a second. */
void aofCheckPresence(void);
