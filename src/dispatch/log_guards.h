/* What the log's troubles mean for commands: a fault refuses writes, and congestion puts them off. */
#pragma once

/* After each flush. */
void logGuardsUpdate(void);
