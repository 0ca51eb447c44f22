/* Notices when the file under the log's name is no longer the one that we append to. */
#pragma once

/* Starts a restore if that is so. Call it several times a second. */
void aofCheckPresence(void);
