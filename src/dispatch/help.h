/* HELP for every container command, made from its subcommands' declarations. */
#pragma once

#include "net/client.h"

void helpCommand(Client *client);
