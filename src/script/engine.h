/* An interpreter that is fit for clients' code: read-only globals, the `redis` table and a memory limit.
 * EVAL has one and functions have another. Each starts when it is first needed. */
#pragma once

#include "base/buffer.h"
#include "lua/lua.h"

/* Strings that every call needs, made once. */
typedef enum ScriptWord {
    WORD_KEYS,
    WORD_ARGV,
    WORD_ERR,
    WORD_IS_COUNTED, /* marks the error of a command, which the statistics have seen */
    WORD_OK,
    WORD_DOUBLE,
    WORD_BIG_NUMBER,
    WORD_VERBATIM_STRING,
    WORD_FORMAT,
    WORD_STRING,
    WORD_MAP,
    WORD_SET,
    WORD_COUNT,
} ScriptWord;

typedef struct ScriptEngine {
    bool is_for_functions;
    bool is_unlimited; /* script-max-memory does not apply just now */
    Lua *lua;          /* NULL until it starts */
    LuaTable *globals;
    LuaTable *command_ids; /* by the name as a script spelled it */
    LuaValue words[WORD_COUNT];
    size_t settled_bytes;  /* what it held after the last collection between scripts */
    bool error_is_counted; /* that of the last failed attempt */
} ScriptEngine;

/* Runs `body` under script-max-memory. If it throws, appends the message, with its error code, to `error`.
 * `script_name`, unless NULL, adds where the error arose. */
bool engineAttempt(ScriptEngine *engine, void (*body)(Lua *lua, void *context), void *context,
                   const char *script_name, Buffer *error);

bool engineErrorIsCounted(const ScriptEngine *engine, LuaValue error);

/* Only inside engineAttempt. A syntax error becomes "ERR <error_prefix><message>". */
LuaValue engineCompile(const ScriptEngine *engine, Slice source, const char *error_prefix);

/* A held value is safe from the collector. Holding may throw; releasing does not. */
void engineHold(const ScriptEngine *engine, LuaValue value);
void engineRelease(const ScriptEngine *engine, LuaValue value);

/* An __index function that makes reading a missing field an error, as for the globals. */
int engineRefuseField(Lua *lua);

/* Frees everything. The next use starts it again. */
void engineStop(ScriptEngine *engine);
size_t engineMemory(const ScriptEngine *engine);

static inline Slice sliceOfLuaString(const LuaString *string) {
    return (Slice){string->bytes, string->length};
}
