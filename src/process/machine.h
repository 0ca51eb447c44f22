/* How the server and its machine suit each other. */
#pragma once

/* disable-thp. Call it before the heap grows. */
void machineApplyHugePages(void);

/* Logs a line for each limit or setting that is likely to hurt later. Call it once the data is loaded. */
void machineLogWarnings(void);
