/* --output: a new data folder. It holds only a snapshot, which a server loads with its log on or off, and
 * which names no replication history. */
#pragma once

/* Exits unless the folder is missing or empty. */
void outputCheckFolder(const char *folder);

/* Writes the data in memory, or exits and leaves nothing. */
void outputWriteFolder(const char *folder);
