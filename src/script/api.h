/* The `redis` table. */
#pragma once

#include "script/engine.h"

/* What running scripts and functions see. */
LuaTable *apiNewForScripts(const ScriptEngine *engine);

/* The part that a library may also use while it loads: the log and the version. */
LuaTable *apiNewForLoading(const ScriptEngine *engine);

/* Throws {err = "ERR <message>"}. */
_Noreturn void apiFail(Lua *lua, const char *message);
