/* From a command's reply to the value that redis.call returns. All of these may throw. */
#pragma once

#include "script/engine.h"

/* `reply` is one whole reply, as the server itself wrote it. */
LuaValue scriptValueOfReply(const ScriptEngine *engine, Slice reply);

/* {field = value} */
LuaValue scriptWrap(const ScriptEngine *engine, ScriptWord field, LuaValue value);

/* {err = message}. A message of one word has no error code, and gets ERR. */
LuaValue scriptErrorValue(const ScriptEngine *engine, Slice message);
