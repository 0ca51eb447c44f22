/* EVAL, EVALSHA and SCRIPT. */
#include "commands/script/common.h"
#include "net/reply.h"
#include "script/cache.h"
#include "script/flags.h"
#include "sha/sha.h"

/* Replies with the error if it does not compile. */
static const Script *compiled(Client *client, Slice source, bool pins) {
    Buffer error = {0};
    const Script *script = scriptCacheAdd(source, pins, &error);
    if (script == NULL) {
        replyScriptError(client, &error);
    }
    return script;
}

/* An old log or primary may go on with EVALSHA at any later time, so its scripts must stay. */
static void evalCommand(Client *client) {
    size_t key_count = 0;
    const Script *script = scriptKeyCount(client, NULL, &key_count)
                               ? compiled(client, client->argv[1], scriptIsTrusted(client))
                               : NULL;
    if (script != NULL) {
        scriptRun(client, script, key_count);
    }
}

static void evalshaCommand(Client *client) {
    size_t key_count = 0;
    if (client->argv[1].length == SHA1_HEX_LENGTH && !scriptKeyCount(client, NULL, &key_count)) {
        return;
    }
    const Script *script = scriptCacheFindSha(client->argv[1]);
    if (script == NULL) {
        replyError(client, "NOSCRIPT No matching script. Please use EVAL.");
    } else {
        scriptRun(client, script, key_count);
    }
}

static unsigned evalFlags(Client *client) {
    unsigned flags = 0;
    Buffer error = {0};
    bool is_valid = scriptParseFlags(client->argv[1], &flags, &error);
    bufferFree(&error);
    return scriptGuardFlags(is_valid ? flags : SCRIPT_UNDECLARED, client->command->flags);
}

static unsigned evalshaFlags(Client *client) {
    const Script *script = scriptCacheFindSha(client->argv[1]);
    return scriptGuardFlags(script != NULL ? script->flags : SCRIPT_UNDECLARED, client->command->flags);
}

static void scriptLoadCommand(Client *client) {
    const Script *script = compiled(client, client->argv[2], true);
    if (script != NULL) {
        replyBulkText(client, script->name);
    }
}

static void scriptShowCommand(Client *client) {
    const Script *script = scriptCacheFindSha(client->argv[2]);
    if (script != NULL) {
        replyBulk(client, scriptCacheSource(script));
    } else {
        replyError(client, "NOSCRIPT No matching script.");
    }
}

static void scriptExistsCommand(Client *client) {
    replyArray(client, client->argc - 2);
    for (size_t i = 2; i < client->argc; i++) {
        replyInteger(client, scriptCacheFindSha(client->argv[i]) != NULL);
    }
}

static void scriptFlushCommand(Client *client) {
    if (!scriptFlushOptionIsValid(client)) {
        replyError(client, "ERR SCRIPT FLUSH only support SYNC|ASYNC option");
        return;
    }
    scriptCacheFlush();
    replyOk(client);
}

static void scriptKillCommand(Client *client) {
    scriptKill(client, false);
}

static void scriptDebugCommand(Client *client) {
    if (sliceIs(client->argv[2], "no")) {
        replyOk(client);
    } else if (sliceIs(client->argv[2], "yes") || sliceIs(client->argv[2], "sync")) {
        replyError(client, "ERR SCRIPT DEBUG is not supported: Redoubt has no script debugger");
    } else {
        replyError(client, "ERR Use SCRIPT DEBUG YES/SYNC/NO");
    }
}

static const Command commands[] = {
    {"eval", evalCommand, -3, RUNS_ANY_SCRIPT, ACL_SCRIPTING, .keys = SCRIPT_KEYS_WRITTEN,
     .call_flags = evalFlags, .since = "2.6.0", .syntax = "script numkeys:integer [key...] [arg...]",
     .summary = "Runs Lua source as one atomic step, and keeps it compiled.",
     .complexity = "That of the script"},
    {"eval_ro", evalCommand, -3, RUNS_READING_SCRIPT, ACL_SCRIPTING, .keys = SCRIPT_KEYS_READ,
     .call_flags = evalFlags, .since = "7.0.0", .syntax = "script numkeys:integer [key...] [arg...]",
     .summary = "Runs Lua source that may not write.", .complexity = "That of the script"},
    {"evalsha", evalshaCommand, -3, RUNS_ANY_SCRIPT, ACL_SCRIPTING, .keys = SCRIPT_KEYS_WRITTEN,
     .call_flags = evalshaFlags, .since = "2.6.0", .syntax = "sha1 numkeys:integer [key...] [arg...]",
     .summary = "Runs the compiled script that has this SHA-1.", .complexity = "That of the script"},
    {"evalsha_ro", evalshaCommand, -3, RUNS_READING_SCRIPT, ACL_SCRIPTING, .keys = SCRIPT_KEYS_READ,
     .call_flags = evalshaFlags, .since = "7.0.0", .syntax = "sha1 numkeys:integer [key...] [arg...]",
     .summary = "Runs a compiled script, which may not write.", .complexity = "That of the script"},
    {"script", NULL, -2, .since = "2.6.0", .summary = "Manages the compiled scripts."},
    {"script|load", scriptLoadCommand, 3, CMD_NOSCRIPT | CMD_STALE, ACL_SCRIPTING, .since = "2.6.0",
     .syntax = "script", .summary = "Compiles a script without running it, and returns its SHA-1.",
     .complexity = "O(N) for N bytes of source",
     .tips = "request_policy:all_nodes response_policy:all_succeeded"},
    {"script|exists", scriptExistsCommand, -3, CMD_NOSCRIPT, ACL_SCRIPTING, .since = "2.6.0",
     .syntax = "sha1...", .summary = "Tells which of these scripts are compiled.",
     .tips = "request_policy:all_shards response_policy:agg_logical_and"},
    {"script|show", scriptShowCommand, 3, CMD_NOSCRIPT | CMD_STALE, ACL_SCRIPTING, .since = "8.0.0",
     .syntax = "sha1", .summary = "Gives the source of a compiled script."},
    {"script|flush", scriptFlushCommand, -2, CMD_NOSCRIPT, ACL_SCRIPTING, .since = "2.6.0",
     .syntax = "[ASYNC|SYNC]", .summary = "Forgets every compiled script.",
     .complexity = "O(N) for N scripts", .tips = "request_policy:all_nodes response_policy:all_succeeded"},
    {"script|kill", scriptKillCommand, 2, CMD_NOSCRIPT | CMD_ALLOW_BUSY, ACL_SCRIPTING, .since = "2.6.0",
     .summary = "Stops the running script, unless it has written.",
     .tips = "request_policy:all_shards response_policy:one_succeeded"},
    {"script|debug", scriptDebugCommand, 3, CMD_NOSCRIPT, ACL_SCRIPTING, .since = "3.2.0",
     .syntax = "YES|SYNC|NO", .summary = "Accepts only NO: there is no script debugger."},
};

const CommandFamily eval_commands = {"scripting", 0, commands, COUNT_OF(commands)};
