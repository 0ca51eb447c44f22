/* From a script's result to its reply. */
#pragma once

#include "script/run.h"

/* Replies to the run's caller, or throws before it has replied at all. */
void scriptReplyWithResult(const ScriptRun *run, LuaValue result);

/* `is_counted` is for an error that one of the script's commands gave. */
void scriptReplyWithError(Client *caller, Slice message, bool is_counted);
