/* stop-writes-on-bgsave-error: refuses writes while snapshots fail. */
#pragma once

/* Call it when the health of snapshots, or a setting about it, has changed. */
void snapshotGuardUpdate(void);
