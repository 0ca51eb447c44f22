/* What the server does in each turn of the event loop, and `hz` times a second. */
#pragma once

void loopInit(void);

/* Until this, the loop only turns inside the first load. */
_Noreturn void loopRun(void);

void beforeSleep(void);
