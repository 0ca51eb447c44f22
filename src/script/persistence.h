#pragma once

/* Lets snapshots and rewritten logs carry function libraries, and load the scripts of old snapshots. */
void scriptInstallSnapshotHooks(void);
