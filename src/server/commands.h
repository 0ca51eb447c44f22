/* Gathers every family of commands into the table. */
#pragma once

#include "config/config.h"

void commandsRegisterAll(void);

/* rename-command. */
bool commandsApplyRenames(ConfigError *error);
