#include "script/engine.h"

#include <time.h>

#include "base/random.h"
#include "config/settings/script.h"
#include "lua/libraries.h"
#include "lua/library/base.h"
#include "lua/native.h"
#include "lua/table.h"
#include "lua/text.h"
#include "os/log.h"
#include "script/api.h"
#include "script/memory.h"
#include "script/run.h"

enum {
    KEPT_GARBAGE_BYTES = 4 << 20,
};

static const char *const spellings[WORD_COUNT] = {
    [WORD_KEYS] = "KEYS",
    [WORD_ARGV] = "ARGV",
    [WORD_ERR] = "err",
    [WORD_IS_COUNTED] = "ignore_error_stats_update",
    [WORD_OK] = "ok",
    [WORD_DOUBLE] = "double",
    [WORD_BIG_NUMBER] = "big_number",
    [WORD_VERBATIM_STRING] = "verbatim_string",
    [WORD_FORMAT] = "format",
    [WORD_STRING] = "string",
    [WORD_MAP] = "map",
    [WORD_SET] = "set",
};

void engineHold(const ScriptEngine *engine, LuaValue value) {
    luaTableSet(engine->lua, luaRegistry(engine->lua), value, LUA_TRUE);
}

void engineRelease(const ScriptEngine *engine, LuaValue value) {
    luaTableSet(engine->lua, luaRegistry(engine->lua), value, LUA_NIL);
}

/* ---- Starting ---- */

int engineRefuseField(Lua *lua) {
    const LuaString *name = luaToString(lua, luaArgument(lua, 2));
    luaError(lua, "Script attempted to access nonexistent global variable '%s'",
             name != NULL ? name->bytes : luaTypeName(luaArgument(lua, 2)));
}

static void refuseMissingFields(const ScriptEngine *engine, LuaTable *table) {
    table->metatable = luaNewTable(engine->lua, 0, 1);
    luaTableSetField(engine->lua, table->metatable, "__index",
                     luaNativeValue(engine->lua, engineRefuseField));
}

/* redis.call throws a table. Scripts from before Redis 7 expect pcall to give them a string. */
static int pcallGivingText(Lua *lua) {
    int count = luaProtectedCall(lua);
    LuaValue *results = lua->stack.top - count;
    if (!luaIsTruthy(results[0]) && luaIsTable(results[1])) {
        LuaValue message = luaTableGet(luaAsTable(results[1]), luaBoundValues(lua)[0]);
        results[1] = luaIsString(message) ? message : results[1];
    }
    return count;
}

static int osClock(Lua *lua) {
    return luaReturn(lua, luaNumber((double)clock() / CLOCKS_PER_SEC));
}

static void furnish(Lua *lua, void *context) {
    ScriptEngine *engine = context;
    for (size_t i = 0; i < WORD_COUNT; i++) {
        engine->words[i] = luaCString(lua, spellings[i]);
        engineHold(engine, engine->words[i]);
    }
    engine->globals = luaGlobals(lua);
    engine->command_ids = luaNewTable(lua, 0, 0);
    engineHold(engine, luaTableValue(engine->globals));
    engineHold(engine, luaTableValue(engine->command_ids));
    luaOpenAll(lua);
    if (!script_settings.lua_enable_deprecated_api) {
        luaTableSetField(lua, engine->globals, "getfenv", LUA_NIL);
        luaTableSetField(lua, engine->globals, "setfenv", LUA_NIL);
    }
    luaExportBound(lua, engine->globals, (LuaExport){"pcall", pcallGivingText}, engine->words[WORD_ERR]);
    luaExportLibrary(lua, "os", (const LuaExport[]){{"clock", osClock}, {NULL, NULL}});
    LuaValue api = luaTableValue(apiNewForScripts(engine));
    luaTableSetField(lua, engine->globals, "redis", api);
    luaTableSetField(lua, engine->globals, "server", api);
    refuseMissingFields(engine, engine->globals);
    luaTableFreeze(engine->globals);
    luaFreezeStringMetatable(lua);
}

static void start(ScriptEngine *engine) {
    LuaOptions options = {.allocator = {scriptAllocate, scriptResize, scriptRelease},
                          .interrupt = scriptInterrupt};
    randomSecureBytes(&options.hash_seed, sizeof options.hash_seed);
    engine->lua = luaCreate(&options);
    LuaFailure failure;
    if (engine->lua == NULL || !luaProtect(engine->lua, furnish, engine, &failure)) {
        serverPanic("Out of memory while starting the Lua interpreter");
    }
    engine->settled_bytes = engineMemory(engine);
}

/* ---- Memory ---- */

size_t engineMemory(const ScriptEngine *engine) {
    return engine->lua != NULL ? luaMemoryUsed(engine->lua) : 0;
}

void engineStop(ScriptEngine *engine) {
    if (engine->lua != NULL) {
        luaDestroy(engine->lua);
    }
    *engine = (ScriptEngine){.is_for_functions = engine->is_for_functions};
}

/* The collector runs only while scripts do, and the next one may be far off. */
static void collectLeftovers(ScriptEngine *engine, bool is_urgent) {
    if (!is_urgent && engineMemory(engine) < engine->settled_bytes * 2 + KEPT_GARBAGE_BYTES) {
        return;
    }
    luaTableSet(engine->lua, engine->globals, engine->words[WORD_KEYS], LUA_NIL);
    luaTableSet(engine->lua, engine->globals, engine->words[WORD_ARGV], LUA_NIL);
    luaCollect(engine->lua);
    engine->settled_bytes = engineMemory(engine);
}

/* ---- Running ---- */

bool engineErrorIsCounted(const ScriptEngine *engine, LuaValue error) {
    return luaIsTable(error) && luaIsTruthy(luaTableGet(luaAsTable(error), engine->words[WORD_IS_COUNTED]));
}

static void describeError(const ScriptEngine *engine, const LuaFailure *failure, Buffer *error) {
    LuaValue value = failure->value;
    char number[LUA_NUMBER_TEXT_SIZE];
    if (failure->out_of_memory) {
        bufferPrintf(error, "ERR not enough memory (script-max-memory is %zu)",
                     script_settings.script_max_memory);
    } else if (luaIsTable(value)) {
        LuaValue message = luaTableGet(luaAsTable(value), engine->words[WORD_ERR]);
        bufferAppendText(error, luaIsString(message) ? luaAsString(message)->bytes : "ERR unknown error");
    } else if (luaIsString(value)) {
        bufferPrintf(error, "ERR %s", luaAsString(value)->bytes);
    } else if (luaIsNumber(value)) {
        bufferPrintf(error, "ERR %.*s", (int)luaNumberToText(luaAsNumber(value), number), number);
    } else if (luaIsBoolean(value)) {
        bufferAppendText(error, luaIsTruthy(value) ? "ERR true" : "ERR false");
    } else {
        bufferPrintf(error, "ERR %s", luaTypeName(value));
    }
}

bool engineAttempt(ScriptEngine *engine, void (*body)(Lua *lua, void *context), void *context,
                   const char *script_name, Buffer *error) {
    if (engine->lua == NULL) {
        start(engine);
    }
    size_t limit = script_settings.script_max_memory;
    luaLimitGrowth(engine->lua, limit > 0 && !engine->is_unlimited ? limit : SIZE_MAX);
    luaSetGlobals(engine->lua, engine->globals); /* undoes a setfenv(0, ...) */
    LuaFailure failure;
    bool succeeded = luaProtect(engine->lua, body, context, &failure);
    if (!succeeded) {
        engine->error_is_counted = !failure.out_of_memory && engineErrorIsCounted(engine, failure.value);
        describeError(engine, &failure, error);
        if (script_name != NULL && failure.source != NULL) {
            bufferPrintf(error, " script: %s, on %s:%d.", script_name, failure.source->bytes, failure.line);
        }
    }
    collectLeftovers(engine, !succeeded && failure.out_of_memory);
    return succeeded;
}

typedef struct Compilation {
    Slice source;
    const char *chunk_name;
    LuaValue function;
} Compilation;

static void compile(Lua *lua, void *context) {
    Compilation *compilation = context;
    LuaString *name = luaAsString(luaCString(lua, compilation->chunk_name));
    compilation->function = luaCompile(lua, compilation->source.data, compilation->source.length, name);
}

LuaValue engineCompile(const ScriptEngine *engine, Slice source, const char *error_prefix) {
    Lua *lua = engine->lua;
    Compilation compilation = {source, engine->is_for_functions ? "@user_function" : "@user_script", LUA_NIL};
    LuaFailure failure;
    if (luaProtect(lua, compile, &compilation, &failure)) {
        return compilation.function;
    }
    if (failure.out_of_memory || !luaIsString(failure.value)) {
        luaThrow(lua, failure.value);
    }
    luaThrow(lua, luaStringValue(luaFormat(lua, "%s%s", error_prefix, luaAsString(failure.value)->bytes)));
}
