/* From a script's result to its reply. */
#pragma once

#include "script/run.h"

/* Replies to the run's caller, or throws before it has replied at all. */
void scriptReplyWithResult(const ScriptRun *run, LuaValue result);
