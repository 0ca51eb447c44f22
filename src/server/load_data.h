/* Chooses which file holds the data at start-up, and loads it. */
#pragma once

#include <stdbool.h>

/* Afterwards the log, if it is on, is open and holds all the data. False means that the server must not
 * start; the server log says why. */
bool loadDataFromDisk(void);
