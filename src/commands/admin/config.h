#pragma once

/* Says what CONFIG RESETSTAT does. */
void configCommandOnResetStat(void (*reset)(void));
