/* The listening sockets, and who is let in. */
#pragma once

#include <stdbool.h>

#include "config/config.h"

/* Protected mode refuses other machines for as long as this function returns true. */
void listenersProtectWhile(bool (*has_no_password)(void));

/* Listens where the settings say. */
bool listenersOpen(ConfigError *error);
void listenersClose(void);

/* For `port` and `bind`. An address that stays keeps its socket, and so the connections that wait on it. */
extern const ConfigPreparation listeners_change;
