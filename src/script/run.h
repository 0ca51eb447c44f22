/* The one script that is running: its call, its time, and what others may do meanwhile.
 *
 * A script's commands go through the dispatcher as parts of the command that started it. So their effects are
 * logged together when that ends, however it ends, and its reply waits for every key that they touched. */
#pragma once

#include "net/client.h"
#include "script/engine.h"

typedef struct Script {
    ScriptEngine *engine;
    LuaValue function;
    const char *name; /* the SHA-1 or the function's name */
    unsigned flags;   /* ScriptFlag */
} Script;

typedef struct ScriptRun {
    const Script *script;
    Client *caller;
    Client *client; /* runs the script's commands */
    size_t key_count;
    uint64_t start_ticks;
    size_t start_memory;  /* what the server used, apart from the interpreters */
    size_t last_memory;   /* the same, before its latest command */
    size_t largest_step;  /* the most that this grew from one command to the next */
    int64_t served_at_ms; /* of its running time */
    bool is_read_only;
    bool has_written;
    bool is_busy;
    bool is_killed;
} ScriptRun;

/* Runs the script and replies. The caller's arguments are a command, a script, the number of keys, the keys
 * and the rest. */
void scriptRun(Client *caller, const Script *script, size_t key_count);

/* NULL if none is running. */
ScriptRun *scriptRunning(void);
int64_t scriptRunningMilliseconds(void);

/* Whether the caller's commands come from the log or a primary, so that nothing may refuse them. */
static inline bool scriptIsTrusted(const Client *caller) {
    return caller->kind == CLIENT_REPLAY || caller->kind == CLIENT_PRIMARY;
}

/* What others are told while the running script is busy. */
const char *scriptBusyError(void);

/* SCRIPT KILL, or FUNCTION KILL. Replies. */
void scriptKill(Client *client, bool wants_function);

/* Limits the time of Lua code that is no script: a library that is being loaded. 0 lifts the limit. */
void scriptLimitLoading(int64_t milliseconds);

/* The interpreters' interrupt hook. */
void scriptInterrupt(Lua *lua);
