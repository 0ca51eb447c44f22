/* Keeps maxclients within the limit on open files. */
#pragma once

#include "config/config.h"

/* For the start: lowers the setting if need be. False, with the cause logged, if no client fits. */
bool maxclientsFit(void);

extern const ConfigPreparation maxclients_change;
