/* The functions of the `redis` table that take a command. */
#pragma once

#include "lua/value.h"
#include "net/client.h"

int scriptCall(Lua *lua);
int scriptProtectedCall(Lua *lua);
int scriptCheckAccess(Lua *lua);

/* The memory in use, as far as a script's commands can add to it. */
size_t scriptCommandMemory(const Client *script_client);

/* After a script: lets go of its caller, and of any large buffer that its commands needed. */
void scriptEndCalls(Client *script_client);

/* For tests: lets scripts call the DEBUG subcommands that touch no data. */
void scriptAllowDebugCommands(bool allows);
