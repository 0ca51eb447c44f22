#include "script/api.h"

#include "dispatch/propagate.h"
#include "lua/native.h"
#include "lua/table.h"
#include "lua/text.h"
#include "os/log.h"
#include "os/version.h"
#include "script/call.h"
#include "script/run.h"
#include "script/values.h"
#include "sha/sha.h"

_Noreturn void apiFail(Lua *lua, const char *message) {
    LuaTable *error = luaNewTable(lua, 0, 1);
    luaTableSetField(lua, error, "err", luaStringValue(luaFormat(lua, "ERR %s", message)));
    luaThrow(lua, luaTableValue(error));
}

/* 0 for what is no number. */
static int64_t integerArgument(Lua *lua, int position) {
    double number = 0;
    return luaToNumber(lua, luaArgument(lua, position), &number) ? luaTruncate(number) : 0;
}

static int redisLog(Lua *lua) {
    double level = 0;
    if (luaArgumentCount(lua) < 2) {
        apiFail(lua, "redis.log() requires two arguments or more.");
    }
    if (!luaToNumber(lua, luaArgument(lua, 1), &level)) {
        apiFail(lua, "First argument must be a number (log level).");
    }
    if (luaTruncate(level) < LEVEL_DEBUG || luaTruncate(level) > LEVEL_WARNING) {
        apiFail(lua, "Invalid debug level.");
    }
    LuaBuilder line = luaBuilderStart(lua);
    for (int i = 2; i <= luaArgumentCount(lua); i++) {
        LuaValue word = luaArgument(lua, i);
        if (i > 2 && (luaIsString(word) || luaIsNumber(word))) {
            luaBuilderAddByte(line, ' ');
        }
        luaBuilderAddValue(line, word);
    }
    serverLog((LogLevel)luaTruncate(level), "%s", luaBuilderFinish(line)->bytes);
    return 0;
}

static int redisSha1Hex(Lua *lua) {
    if (luaArgumentCount(lua) != 1) {
        apiFail(lua, "wrong number of arguments");
    }
    const LuaString *string = luaToString(lua, luaArgument(lua, 1));
    Slice bytes = string != NULL ? sliceOfLuaString(string) : SLICE("");
    luaSpend(lua, bytes.length / LUA_BYTES_PER_FUEL);
    char hex[SHA1_HEX_LENGTH + 1];
    sha1Hex(bytes, hex);
    return luaReturn(lua, luaCString(lua, hex));
}

static int makeReply(Lua *lua, ScriptWord field) {
    const ScriptEngine *engine = scriptRunning()->script->engine;
    LuaValue text = luaArgument(lua, 1);
    if (luaArgumentCount(lua) != 1 || !luaIsString(text)) {
        return luaReturn(lua, scriptErrorValue(engine, SLICE("ERR wrong number or type of arguments")));
    }
    if (field == WORD_OK) {
        return luaReturn(lua, scriptWrap(engine, WORD_OK, text));
    }
    const char *message = luaAsString(text)->bytes;
    return luaReturn(lua, scriptErrorValue(engine, sliceOf(message + (*message == '-'))));
}

static int redisErrorReply(Lua *lua) {
    return makeReply(lua, WORD_ERR);
}

static int redisStatusReply(Lua *lua) {
    return makeReply(lua, WORD_OK);
}

static int redisSetResp(Lua *lua) {
    if (luaArgumentCount(lua) != 1) {
        apiFail(lua, "redis.setresp() requires one argument.");
    }
    int64_t protocol = integerArgument(lua, 1);
    if (protocol != 2 && protocol != 3) {
        apiFail(lua, "RESP version must be 2 or 3.");
    }
    scriptRunning()->client->protocol = (int)protocol;
    return 0;
}

static int redisSetRepl(Lua *lua) {
    if (luaArgumentCount(lua) != 1) {
        apiFail(lua, "redis.set_repl() requires one argument.");
    }
    int64_t targets = integerArgument(lua, 1);
    if (targets < 0 || targets > PROPAGATE_ALL) {
        apiFail(lua, "Invalid replication flags. Use REPL_AOF, REPL_REPLICA, REPL_ALL or REPL_NONE.");
    }
    propagateRestrict((unsigned)targets);
    return 0;
}

/* Scripts are always replicated as their commands. */
static int redisReplicateCommands(Lua *lua) {
    return luaReturn(lua, LUA_TRUE);
}

/* These two do what Redis's do while its debugger is off. */
static int redisBreakpoint(Lua *lua) {
    return luaReturn(lua, LUA_FALSE);
}

static int redisDebug(Lua *lua) {
    (void)lua;
    return 0;
}

typedef struct Constant {
    const char *name;
    int value;
} Constant;

static void addConstants(Lua *lua, LuaTable *api, const Constant *constants) {
    for (; constants->name != NULL; constants++) {
        luaTableSetField(lua, api, constants->name, luaNumber(constants->value));
    }
}

LuaTable *apiNewForLoading(const ScriptEngine *engine) {
    static const Constant constants[] = {
        {"LOG_DEBUG", LEVEL_DEBUG},
        {"LOG_VERBOSE", LEVEL_VERBOSE},
        {"LOG_NOTICE", LEVEL_NOTICE},
        {"LOG_WARNING", LEVEL_WARNING},
        {"REDIS_VERSION_NUM", REDIS_VERSION_NUMBER},
        {NULL, 0},
    };
    Lua *lua = engine->lua;
    LuaTable *api = luaNewTable(lua, 0, 0);
    luaTableSetField(lua, api, "log", luaNativeValue(lua, redisLog));
    luaTableSetField(lua, api, "REDIS_VERSION", luaCString(lua, REDIS_VERSION));
    addConstants(lua, api, constants);
    return api;
}

LuaTable *apiNewForScripts(const ScriptEngine *engine) {
    static const LuaExport common[] = {
        {"call", scriptCall},
        {"pcall", scriptProtectedCall},
        {"acl_check_cmd", scriptCheckAccess},
        {"error_reply", redisErrorReply},
        {"status_reply", redisStatusReply},
        {"sha1hex", redisSha1Hex},
        {"setresp", redisSetResp},
        {"set_repl", redisSetRepl},
        {NULL, NULL},
    };
    static const LuaExport for_eval[] = {
        {"replicate_commands", redisReplicateCommands},
        {"breakpoint", redisBreakpoint},
        {"debug", redisDebug},
        {NULL, NULL},
    };
    static const Constant constants[] = {
        {"REPL_NONE", 0},
        {"REPL_AOF", PROPAGATE_LOG},
        {"REPL_REPLICA", PROPAGATE_REPLICAS},
        {"REPL_SLAVE", PROPAGATE_REPLICAS},
        {"REPL_ALL", PROPAGATE_ALL},
        {NULL, 0},
    };
    LuaTable *api = apiNewForLoading(engine);
    luaExport(engine->lua, api, common);
    if (!engine->is_for_functions) {
        luaExport(engine->lua, api, for_eval);
    }
    addConstants(engine->lua, api, constants);
    return api;
}
