#include "script/run.h"

#include <inttypes.h>

#include "config/settings/script.h"
#include "dispatch/guard.h"
#include "dispatch/propagate.h"
#include "lua/native.h"
#include "lua/table.h"
#include "lua/text.h"
#include "net/reply.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/log.h"
#include "script/call.h"
#include "script/flags.h"
#include "script/result.h"

enum {
    FIRST_KEY = 3
};

static ScriptRun *running;
static Client *script_client;
static int64_t loading_deadline_ms;

ScriptRun *scriptRunning(void) {
    return running;
}

int64_t scriptRunningMilliseconds(void) {
    uint64_t now = clockTicks();
    return now > running->start_ticks
               ? (int64_t)(clockTicksToNanoseconds(now - running->start_ticks) / 1000000)
               : 0;
}

/* ---- A script that takes long ---- */

const char *scriptBusyError(void) {
    return running->script->engine->is_for_functions
               ? "BUSY Redis is busy running a script. You can only call FUNCTION KILL or SHUTDOWN NOSAVE."
               : "BUSY Redis is busy running a script. You can only call SCRIPT KILL or SHUTDOWN NOSAVE.";
}

static GuardVerdict refuseWhileBusy(Client *client, unsigned flags, Buffer *error) {
    (void)client;
    if (flags & CMD_ALLOW_BUSY) {
        return GUARD_PASS;
    }
    bufferAppendText(error, scriptBusyError());
    return GUARD_REFUSE;
}

void scriptKill(Client *client, bool wants_function) {
    if (running == NULL) {
        replyError(client, "NOTBUSY No scripts in execution right now.");
    } else if (scriptIsTrusted(running->caller)) {
        replyError(client, "UNKILLABLE The busy script was sent by a master instance in the context of "
                           "replication and cannot be killed.");
    } else if (running->has_written) {
        replyError(client,
                   "UNKILLABLE Sorry the script already executed write commands against the dataset. You "
                   "can either wait the script termination or kill the server in a hard way using the "
                   "SHUTDOWN NOSAVE command.");
    } else if (wants_function != running->script->engine->is_for_functions) {
        replyErrorSlice(client, sliceOf(scriptBusyError()));
    } else {
        running->is_killed = true;
        replyOk(client);
    }
}

static void serveOthers(Lua *lua, int64_t elapsed_ms) {
    if (!running->is_busy) {
        running->is_busy = true;
        guardSet(GUARD_BUSY, refuseWhileBusy);
        serverLog(LEVEL_WARNING,
                  "Slow script detected: %s has run for %" PRId64 " ms. Others get -BUSY until it "
                  "ends or is killed.",
                  running->script->name, elapsed_ms);
    }
    running->served_at_ms = elapsed_ms;
    aeProcessReadyEvents();
    if (running->is_killed) {
        serverLog(LEVEL_WARNING, "The script %s was killed by a client", running->script->name);
        luaAbort(lua, luaCString(lua, "Script killed by user with SCRIPT KILL..."));
    }
}

void scriptLimitLoading(int64_t milliseconds) {
    loading_deadline_ms = milliseconds > 0 ? clockMonotonicMilliseconds() + milliseconds : 0;
}

void scriptInterrupt(Lua *lua) {
    if (running == NULL) {
        if (loading_deadline_ms != 0 && clockMonotonicMilliseconds() > loading_deadline_ms) {
            luaAbort(lua, luaCString(lua, "FUNCTION LOAD timeout"));
        }
        return;
    }
    int64_t threshold_ms = script_settings.busy_reply_threshold;
    int64_t elapsed_ms = scriptRunningMilliseconds();
    if (threshold_ms > 0 && elapsed_ms >= threshold_ms && elapsed_ms > running->served_at_ms) {
        serveOthers(lua, elapsed_ms);
    }
}

/* ---- Running ---- */

static LuaValue tableOfStrings(Lua *lua, const Slice *strings, size_t count) {
    LuaTable *table = luaNewTable(lua, count, 0);
    for (size_t i = 0; i < count; i++) {
        table->array[i] = luaString(lua, strings[i].data, strings[i].length);
    }
    return luaTableValue(table);
}

/* A log or stream that holds scripts, not their effects, is from a Redis that seeded every script with 0. */
static void seedAsOldRedis(Lua *lua, const ScriptEngine *engine) {
    luaPush(lua,
            luaTableGetField(lua, luaAsTable(luaTableGetField(lua, engine->globals, "math")), "randomseed"));
    luaPush(lua, luaNumber(0));
    luaCall(lua, 1, 0);
}

static void callAndReply(Lua *lua, void *context) {
    const ScriptRun *run = context;
    const ScriptEngine *engine = run->script->engine;
    const Client *caller = run->caller;
    if (scriptIsTrusted(caller)) {
        seedAsOldRedis(lua, engine);
    }
    size_t first_argument = FIRST_KEY + run->key_count;
    LuaValue keys = tableOfStrings(lua, caller->argv + FIRST_KEY, run->key_count);
    LuaValue arguments = tableOfStrings(lua, caller->argv + first_argument, caller->argc - first_argument);
    luaPush(lua, run->script->function);
    if (engine->is_for_functions) {
        luaPush(lua, keys);
        luaPush(lua, arguments);
    } else {
        luaTableSet(lua, engine->globals, engine->words[WORD_KEYS], keys);
        luaTableSet(lua, engine->globals, engine->words[WORD_ARGV], arguments);
    }
    luaCall(lua, engine->is_for_functions ? 2 : 0, 1);
    scriptReplyWithResult(run, luaPop(lua));
}

static Client *prepareClient(const Client *caller) {
    if (script_client == NULL) {
        script_client = clientCreateSocketless(CLIENT_SCRIPT);
    }
    script_client->db = caller->db;
    script_client->protocol = 2;
    return script_client;
}

/* The guards let a script without flags through, so that a stale replica still queues and compiles it. */
static bool refuseIfStale(Client *caller, const Script *script) {
    Buffer error = {0};
    if (!(script->flags & SCRIPT_UNDECLARED) || scriptIsTrusted(caller) ||
        guardAsk(GUARD_STALE, caller, 0, &error) != GUARD_REFUSE) {
        return false;
    }
    replyErrorSlice(caller, bufferSlice(&error));
    bufferFree(&error);
    return true;
}

void scriptRun(Client *caller, const Script *script, size_t key_count) {
    if (refuseIfStale(caller, script)) {
        return;
    }
    bool is_read_only_command = caller->command->flags & CMD_READONLY;
    if (is_read_only_command && !(script->flags & (SCRIPT_NO_WRITES | SCRIPT_UNDECLARED))) {
        replyError(caller, "ERR Can not execute a script with write flag using *_ro command.");
        return;
    }
    ScriptRun run = {
        .script = script,
        .caller = caller,
        .client = prepareClient(caller),
        .key_count = key_count,
        .start_ticks = clockTicks(),
        .is_read_only = is_read_only_command || (script->flags & SCRIPT_NO_WRITES),
    };
    run.start_memory = scriptCommandMemory(run.client);
    run.last_memory = run.start_memory;
    running = &run;
    unsigned targets = propagateRestrict(PROPAGATE_ALL);
    Buffer error = {0};
    if (!engineAttempt(script->engine, callAndReply, &run, script->name, &error)) {
        scriptReplyWithError(caller, bufferSlice(&error), script->engine->error_is_counted);
        bufferFree(&error);
    }
    propagateRestrict(targets);
    scriptEndCalls(run.client);
    running = NULL;
    if (run.is_busy) {
        guardSet(GUARD_BUSY, NULL);
    }
}
