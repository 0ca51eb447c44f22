/* Keeps a save from destroying a snapshot that somebody has put in the place of dbfilename, such as a backup.
 *
 * The server knows the snapshot that it last loaded or saved. With the log on, a start loads none, so it
 * learns that from DBFILENAME.saved. Any other file under the name is kept as DBFILENAME.found-SECONDS. After
 * a change of `dir` or `dbfilename`, the first save replaces whatever is there. */
#pragma once

#include <stdbool.h>

/* For a start that does not load the snapshot. Returns false if there is one that this server did not save.
 */
bool provenanceRecall(void);

/* The file that has the name now, if any, holds this server's data. */
void provenanceClaim(void);

/* Also records that for the next start, which takes a sync. Safe in a child. */
void provenanceRecord(void);

/* Records what is known already, for when the log has been turned on. */
void provenanceWriteDown(void);

/* Call it just before `temporary` replaces the snapshot. It keeps a stranger, and knows both files from then
 * on, so the save may fail or be killed at any later step. Safe in a child. Returns false with errno set. */
bool provenanceMakeWayFor(const char *temporary);
