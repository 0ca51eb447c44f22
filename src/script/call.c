#include "script/call.h"

#include <stdlib.h>

#include "alloc/alloc.h"
#include "config/settings/access.h"
#include "config/settings/script.h"
#include "dispatch/acl.h"
#include "dispatch/call.h"
#include "dispatch/guard.h"
#include "dispatch/propagate.h"
#include "dispatch/table.h"
#include "lua/native.h"
#include "lua/table.h"
#include "lua/text.h"
#include "net/output.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/log.h"
#include "script/flags.h"
#include "script/memory.h"
#include "script/run.h"
#include "script/values.h"

enum {
    KEPT_ARGUMENTS = 256,
    KEPT_REPLY_BYTES = 64 * 1024,
    MAX_REMEMBERED_NAMES = 1024,
    /* A command can take any time, so the clock is read after every few. */
    FUEL_PER_COMMAND = 512,
};

/* The command's arguments point into the script's own strings, and numbers are written out here. */
static struct {
    Slice *slices;
    char (*numbers)[DOUBLE_TEXT_SIZE];
    size_t capacity;
} arguments;

static bool allows_debug_commands;

static void resizeArguments(size_t capacity) {
    arguments.slices = memRealloc(arguments.slices, capacity * sizeof *arguments.slices);
    arguments.numbers = memRealloc(arguments.numbers, capacity * sizeof *arguments.numbers);
    arguments.capacity = capacity;
}

void scriptEndCalls(Client *script_client) {
    script_client->user = NULL;
    if (arguments.capacity > KEPT_ARGUMENTS) {
        resizeArguments(KEPT_ARGUMENTS);
    }
    if (script_client->output.bytes.capacity > KEPT_REPLY_BYTES) {
        outputDiscard(script_client);
    }
}

/* Gives the client the native function's arguments. Returns NULL, or what is wrong with them. */
static const char *takeArguments(Lua *lua, Client *client) {
    size_t count = (size_t)luaArgumentCount(lua);
    if (count == 0) {
        return "ERR Please specify at least one argument for this redis lib call";
    }
    if (count > arguments.capacity) {
        resizeArguments(count);
    }
    for (size_t i = 0; i < count; i++) {
        LuaValue value = luaArgument(lua, (int)i + 1);
        if (luaIsString(value)) {
            arguments.slices[i] = sliceOfLuaString(luaAsString(value));
        } else if (luaIsNumber(value)) {
            arguments.slices[i] =
                (Slice){arguments.numbers[i], formatDouble(arguments.numbers[i], luaAsNumber(value))};
        } else {
            return "ERR Lua redis lib command arguments must be strings or integers";
        }
    }
    client->argv = arguments.slices;
    client->argc = count;
    return NULL;
}

/* A script's strings are interned, so remembering a name saves folding its case and hashing it again. */
static Command *findCommand(Lua *lua, const ScriptRun *run) {
    const Client *client = run->client;
    if (scriptIsTrusted(run->caller)) {
        return commandLookup(client->argv, client->argc, false);
    }
    LuaTable *command_ids = run->script->engine->command_ids;
    LuaValue id = luaTableGet(command_ids, luaArgument(lua, 1));
    if (luaIsNumber(id)) {
        return commandAt((size_t)(int)luaAsNumber(id));
    }
    Command *command = commandLookup(client->argv, client->argc, true);
    bool is_simple = command != NULL && command->container == NULL && command->first_subcommand == NULL;
    if (is_simple && luaIsString(luaArgument(lua, 1)) && command_ids->entry_count < MAX_REMEMBERED_NAMES) {
        luaTableSet(lua, command_ids, luaArgument(lua, 1), luaNumber((double)command->id));
    }
    return command;
}

static bool guardRefuses(const ScriptRun *run, GuardSlot slot, Buffer *error) {
    return guardAsk(slot, run->client, run->client->command->flags, error) == GUARD_REFUSE;
}

/* Once a script has written, the server's state no longer stops it: that would leave its work half done. */
static bool guardsRefuse(const ScriptRun *run, Buffer *error) {
    unsigned flags = run->client->command->flags;
    if (guardRefuses(run, GUARD_ACL, error)) {
        return true;
    }
    if (guardRefuses(run, GUARD_STALE, error)) {
        error->length = 0;
        bufferAppendText(error, "ERR Can not execute the command on a stale replica");
        return true;
    }
    if (!(flags & CMD_WRITE) || run->has_written) {
        return false;
    }
    bool needs_memory = (flags & CMD_DENYOOM) && !(run->script->flags & SCRIPT_ALLOW_OOM);
    return guardRefuses(run, GUARD_READ_ONLY, error) || guardRefuses(run, GUARD_LOG_FAULT, error) ||
           guardRefuses(run, GUARD_SNAPSHOT_FAULT, error) || guardRefuses(run, GUARD_MIN_REPLICAS, error) ||
           (needs_memory && guardRefuses(run, GUARD_MEMORY, error));
}

void scriptAllowDebugCommands(bool allows) {
    allows_debug_commands = allows;
}

/* Those that may run during a load touch no data, so they are safe in the middle of a script too. */
static bool isAllowedDebugCommand(const ScriptRun *run, const Command *command) {
    return allows_debug_commands && (command->flags & CMD_PROTECTED) && (command->flags & CMD_LOADING) &&
           aclIsEnabledFor(run->caller, access_settings.enable_debug_command);
}

static const char *objectionTo(const ScriptRun *run, const Command *command) {
    if (command == NULL) {
        return "ERR Unknown Redis command called from script";
    }
    if (!commandAcceptsCount(command, run->client->argc) || command->run == NULL) {
        return "ERR Wrong number of args calling Redis command from script";
    }
    if ((command->flags & CMD_NOSCRIPT) && !isAllowedDebugCommand(run, command)) {
        return "ERR This Redis command is not allowed from script";
    }
    if (run->is_read_only && (command->flags & (CMD_WRITE | CMD_MAY_REPLICATE))) {
        return "ERR Write commands are not allowed from read-only scripts.";
    }
    return NULL;
}

/* Replies to the script's client with the error if the command may not run. */
static bool admit(Lua *lua, const ScriptRun *run) {
    Client *client = run->client;
    client->command = NULL;
    client->user = run->caller->user;
    const char *objection = takeArguments(lua, client);
    if (objection == NULL) {
        client->command = findCommand(lua, run);
        objection = objectionTo(run, client->command);
    }
    Buffer error = {0};
    if (objection != NULL) {
        bufferAppendText(&error, objection);
    } else if (!guardsAreInstalled() || scriptIsTrusted(run->caller) || !guardsRefuse(run, &error)) {
        return true;
    }
    if (client->command != NULL) {
        client->command->stats.rejected_calls++;
    }
    replyErrorSlice(client, bufferSlice(&error));
    bufferFree(&error);
    return false;
}

static int compareStrings(const void *left, const void *right) {
    const LuaValue *values[] = {left, right};
    return sliceCompare(sliceOfLuaString(luaAsString(*values[0])), sliceOfLuaString(luaAsString(*values[1])));
}

/* A log or stream that holds scripts, not their effects, is from a Redis that sorted unordered replies. */
static void sortAsOldRedis(const Command *command, LuaValue reply) {
    if (command->tips == NULL || strstr(command->tips, "nondeterministic_output_order") == NULL ||
        strcmp(command->name, "hgetall") == 0 || !luaIsTable(reply)) {
        return;
    }
    const LuaTable *table = luaAsTable(reply);
    for (size_t i = 0; i < table->array_size; i++) {
        if (!luaIsString(table->array[i])) {
            return;
        }
    }
    if (table->array_size > 1) {
        qsort(table->array, table->array_size, sizeof(LuaValue), compareStrings);
    }
}

/* Buffers count by what they hold, or the step that enlarges one would be the largest, and excused. */
size_t scriptCommandMemory(const Client *script_client) {
    return scriptOtherMemory() - script_client->output.bytes.capacity - propagateSpareMemory();
}

/* What commands store and log is the script's memory too. The error cannot be caught, because a script that
 * has written cannot be killed. The largest step does not count: the smallest write can be the one that
 * doubles a huge hash table, and that must not leave a script half done. */
static void limitWrites(Lua *lua, ScriptRun *run) {
    const Client *client = run->client;
    size_t used = scriptCommandMemory(client);
    if (used > run->last_memory + run->largest_step) {
        run->largest_step = used - run->last_memory;
    }
    run->last_memory = used;
    size_t expected = used;
    for (size_t i = 0; i < client->argc; i++) {
        expected += client->argv[i].length;
    }
    size_t limit = script_settings.script_max_memory;
    size_t baseline = run->start_memory + run->largest_step;
    if (limit > 0 && expected > baseline && expected - baseline > limit && !scriptIsTrusted(run->caller)) {
        serverLog(LEVEL_WARNING,
                  "The script %s was stopped, as its commands took more than script-max-memory. Its earlier "
                  "writes stay. Have it do less in one call, or raise the limit.",
                  run->script->name);
        luaAbort(lua,
                 luaStringValue(luaFormat(
                     lua, "not enough memory for the script's commands (script-max-memory is %zu)", limit)));
    }
}

static int callCommand(Lua *lua, bool throws_errors) {
    luaSpend(lua, FUEL_PER_COMMAND);
    ScriptRun *run = scriptRunning();
    Client *client = run->client;
    client->output.bytes.length = 0;
    if (admit(lua, run)) {
        limitWrites(lua, run);
        run->has_written |= (client->command->flags & CMD_WRITE) != 0;
        dispatchCall(client);
    }
    if (client->flags & CLIENT_CLOSING) {
        client->flags &= ~(unsigned)CLIENT_CLOSING;
        luaError(lua, "the command's reply is too large");
    }
    Slice reply = bufferSlice(&client->output.bytes);
    LuaValue value = scriptValueOfReply(run->script->engine, reply);
    if (reply.data[0] == '-') {
        if (throws_errors) {
            luaThrow(lua, value);
        }
    } else if (scriptIsTrusted(run->caller)) {
        sortAsOldRedis(client->command, value);
    }
    return luaReturn(lua, value);
}

int scriptCall(Lua *lua) {
    return callCommand(lua, true);
}

int scriptProtectedCall(Lua *lua) {
    return callCommand(lua, false);
}

int scriptCheckAccess(Lua *lua) {
    const ScriptRun *run = scriptRunning();
    const Client *client = run->client;
    const char *objection = takeArguments(lua, run->client);
    const Command *command = objection == NULL ? findCommand(lua, run) : NULL;
    if (objection == NULL && command == NULL) {
        objection = "ERR Invalid command passed to redis.acl_check_cmd()";
    } else if (objection == NULL && !commandAcceptsCount(command, client->argc)) {
        objection = "ERR Wrong number of args for redis.acl_check_cmd()";
    }
    if (objection != NULL) {
        luaThrow(lua, scriptErrorValue(run->script->engine, sliceOf(objection)));
    }
    return luaReturn(lua, luaBoolean(aclAllows(run->caller->user, command, client->argv, client->argc)));
}
