/* INFO. It stands above the other commands, because it reports on every room. */
#pragma once

#include "dispatch/command.h"

extern const CommandFamily info_commands;
