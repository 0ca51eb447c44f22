/* FCALL and FUNCTION. */
#include "commands/arguments.h"
#include "commands/script/common.h"
#include "dispatch/propagate.h"
#include "glob/glob.h"
#include "net/reply.h"
#include "rdb/scripts.h"
#include "script/flags.h"
#include "script/functions.h"
#include "store/events.h"
#include "store/recency.h"

/* To the gate the libraries are one more key, so no reply shows a change to them before the log has it. */
static const uint64_t libraries_key_hash = UINT64_MAX;

static void noteLibrariesRead(void) {
    recencyNoteRead(libraries_key_hash);
}

static void fcallCommand(Client *client) {
    noteLibrariesRead();
    const Script *function = functionsFind(client->argv[1]);
    size_t key_count = 0;
    if (function == NULL) {
        replyError(client, "ERR Function not found");
    } else if (scriptKeyCount(client, "ERR Bad number of keys provided", &key_count)) {
        scriptRun(client, function, key_count);
    }
}

static unsigned fcallFlags(Client *client) {
    const Script *function = functionsFind(client->argv[1]);
    return scriptGuardFlags(function != NULL ? function->flags : SCRIPT_UNDECLARED, client->command->flags);
}

/* ---- Changing the libraries ---- */

/* Has the command logged, and counted towards the next snapshot. */
static void noteLibrariesChanged(void) {
    db_change_count++;
    recencyNoteWrite(libraries_key_hash);
}

/* Replies only if it fails. */
static bool install(Client *client, const Slice *sources, size_t count, InstallPolicy policy) {
    noteLibrariesRead();
    Buffer error = {0};
    if (!functionsInstall(sources, count, policy, scriptIsTrusted(client), &error)) {
        replyScriptError(client, &error);
        return false;
    }
    if (functionsNeedLaterLua()) {
        propagateNewWords(NEW_WORDS_OF_VALKEY);
    }
    noteLibrariesChanged();
    return true;
}

static void functionLoadCommand(Client *client) {
    size_t last = client->argc - 1;
    for (size_t i = 2; i < last; i++) {
        if (!sliceIs(client->argv[i], "replace")) {
            replyError(client, "ERR Unknown option given: %.*s", SLICE_FORMAT(client->argv[i]));
            return;
        }
    }
    if (install(client, &client->argv[last], 1, last > 2 ? INSTALL_REPLACE : INSTALL_NEW)) {
        Buffer unused = {0};
        Library *header = libraryParse(client->argv[last], &unused);
        replyBulk(client, header->name);
        libraryFree(header);
    }
}

static bool parsePolicy(Client *client, InstallPolicy *policy) {
    static const char *const names[] = {
        [INSTALL_APPEND] = "append", [INSTALL_REPLACE] = "replace", [INSTALL_FLUSH] = "flush"};
    if (client->argc > 4) {
        replySubcommandSyntaxError(client);
        return false;
    }
    for (*policy = INSTALL_APPEND; *policy <= INSTALL_FLUSH; ++*policy) {
        if (client->argc == 3 || sliceIs(client->argv[3], names[*policy])) {
            return true;
        }
    }
    replyError(client, "ERR Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE.");
    return false;
}

/* The payload that came may be of a version that a reader of the log or a replica would pass over. */
static void propagateRestore(Client *client, const RdbTexts *sources) {
    Buffer payload = {0};
    rdbDumpLibraries(sources, &payload);
    const Slice argv[] = {client->argv[0], client->argv[1], bufferSlice(&payload),
                          client->argv[client->argc - 1]};
    propagateEffect(client, client->argc, argv);
    bufferFree(&payload);
}

static void functionRestoreCommand(Client *client) {
    InstallPolicy policy = INSTALL_APPEND;
    if (!parsePolicy(client, &policy)) {
        return;
    }
    RdbTexts sources = {0};
    const char *problem = rdbParseLibraries(client->argv[2], &sources);
    if (problem != NULL) {
        replyError(client, "ERR %s", problem);
    } else if (install(client, sources.items, sources.count, policy)) {
        propagateRestore(client, &sources);
        replyOk(client);
    }
    rdbTextsFree(&sources);
}

static void functionDeleteCommand(Client *client) {
    noteLibrariesRead();
    if (!functionsDelete(client->argv[2])) {
        replyError(client, "ERR Library not found");
        return;
    }
    noteLibrariesChanged();
    replyOk(client);
}

static void functionFlushCommand(Client *client) {
    if (client->argc > 3) {
        replySubcommandSyntaxError(client);
    } else if (!scriptFlushOptionIsValid(client)) {
        replyError(client, "ERR FUNCTION FLUSH only supports SYNC|ASYNC option");
    } else {
        functionsFlush();
        noteLibrariesChanged();
        replyOk(client);
    }
}

/* ---- Describing them ---- */

static void functionDumpCommand(Client *client) {
    noteLibrariesRead();
    RdbTexts sources = {0};
    Buffer payload = {0};
    rdbListLibraries(&sources);
    rdbDumpLibraries(&sources, &payload);
    replyBulk(client, bufferSlice(&payload));
    bufferFree(&payload);
    rdbTextsFree(&sources);
}

static void describeFunction(Client *client, const LibraryFunction *function) {
    replyMap(client, 3);
    replyBulkText(client, "name");
    replyBulkText(client, function->script.name);
    replyBulkText(client, "description");
    if (function->description != NULL) {
        replyBulkText(client, function->description);
    } else {
        replyNull(client);
    }
    replyBulkText(client, "flags");
    replySet(client, (size_t)__builtin_popcount(function->script.flags));
    for (unsigned bit = 0; bit < SCRIPT_NAMED_FLAGS; bit++) {
        if (function->script.flags & 1U << bit) {
            replyStatus(client, script_flag_names[bit]);
        }
    }
}

static void describeLibrary(Client *client, const Library *library, bool with_code) {
    replyMap(client, with_code ? 4 : 3);
    replyBulkText(client, "library_name");
    replyBulk(client, library->name);
    replyBulkText(client, "engine");
    replyBulkText(client, "LUA");
    replyBulkText(client, "functions");
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    for (const LibraryFunction *function = library->functions; function != NULL; function = function->next) {
        describeFunction(client, function);
        count++;
    }
    replyArrayAt(client, mark, count);
    if (with_code) {
        replyBulkText(client, "library_code");
        replyBulk(client, library->source);
    }
}

static void functionListCommand(Client *client) {
    noteLibrariesRead();
    bool with_code = false;
    const Slice *pattern = NULL;
    for (size_t i = 2; i < client->argc; i++) {
        if (!with_code && sliceIs(client->argv[i], "withcode")) {
            with_code = true;
        } else if (pattern != NULL || !sliceIs(client->argv[i], "libraryname")) {
            replyError(client, "ERR Unknown argument %.*s", SLICE_FORMAT(client->argv[i]));
            return;
        } else if (++i == client->argc) {
            replyError(client, "ERR library name argument was not given");
            return;
        } else {
            pattern = &client->argv[i];
        }
    }
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    HashtableIterator iterator = functionsIterateLibraries();
    for (const Library *library; (library = hashtableNext(&iterator)) != NULL;) {
        if (pattern == NULL || globMatch(*pattern, library->name, true)) {
            describeLibrary(client, library, with_code);
            count++;
        }
    }
    replyArrayAt(client, mark, count);
}

static void describeRun(Client *client, const ScriptRun *run) {
    replyMap(client, 3);
    replyBulkText(client, "name");
    replyBulkText(client, run->script->name);
    replyBulkText(client, "command");
    replyArray(client, run->caller->argc);
    for (size_t i = 0; i < run->caller->argc; i++) {
        replyBulk(client, run->caller->argv[i]);
    }
    replyBulkText(client, "duration_ms");
    replyInteger(client, scriptRunningMilliseconds());
}

static void functionStatsCommand(Client *client) {
    noteLibrariesRead();
    const ScriptRun *run = scriptRunning();
    if (run != NULL && !run->script->engine->is_for_functions) {
        replyErrorSlice(client, sliceOf(scriptBusyError()));
        return;
    }
    replyMap(client, 2);
    replyBulkText(client, "running_script");
    if (run != NULL) {
        describeRun(client, run);
    } else {
        replyNull(client);
    }
    FunctionStats stats = functionsStats();
    replyBulkText(client, "engines");
    replyMap(client, 1);
    replyBulkText(client, "LUA");
    replyMap(client, 2);
    replyBulkText(client, "libraries_count");
    replyInteger(client, (int64_t)stats.libraries);
    replyBulkText(client, "functions_count");
    replyInteger(client, (int64_t)stats.functions);
}

static void functionKillCommand(Client *client) {
    scriptKill(client, true);
}

static const char to_every_shard[] = "request_policy:all_shards response_policy:all_succeeded";

static const Command commands[] = {
    {"fcall", fcallCommand, -3, RUNS_ANY_SCRIPT, ACL_SCRIPTING, .keys = SCRIPT_KEYS_WRITTEN,
     .call_flags = fcallFlags, .since = "7.0.0", .syntax = "function numkeys:integer [key...] [arg...]",
     .summary = "Runs a library's function as one atomic step.", .complexity = "That of the function"},
    {"fcall_ro", fcallCommand, -3, RUNS_READING_SCRIPT, ACL_SCRIPTING, .keys = SCRIPT_KEYS_READ,
     .call_flags = fcallFlags, .since = "7.0.0", .syntax = "function numkeys:integer [key...] [arg...]",
     .summary = "Runs a function that declares no-writes.", .complexity = "That of the function"},
    {"function", NULL, -2, .since = "7.0.0", .summary = "Manages the libraries of functions."},
    {"function|load", functionLoadCommand, -3, CMD_WRITE | CMD_DENYOOM | CMD_NOSCRIPT, ACL_SCRIPTING,
     .since = "7.0.0", .syntax = "[REPLACE] function-code", .tips = to_every_shard,
     .summary = "Installs a library, which is then saved and replicated with the data."},
    {"function|delete", functionDeleteCommand, 3, CMD_WRITE | CMD_NOSCRIPT, ACL_SCRIPTING, .since = "7.0.0",
     .syntax = "library-name", .tips = to_every_shard, .summary = "Removes one library."},
    {"function|flush", functionFlushCommand, -2, CMD_WRITE | CMD_NOSCRIPT, ACL_SCRIPTING, .since = "7.0.0",
     .syntax = "[ASYNC|SYNC]", .tips = to_every_shard, .summary = "Removes every library."},
    {"function|list", functionListCommand, -2, CMD_NOSCRIPT, ACL_SCRIPTING, .since = "7.0.0",
     .syntax = "[LIBRARYNAME library-name-pattern] [WITHCODE]", .tips = "nondeterministic_output_order",
     .summary = "Describes the libraries and their functions."},
    {"function|dump", functionDumpCommand, 2, CMD_NOSCRIPT, ACL_SCRIPTING, .since = "7.0.0",
     .summary = "Returns all libraries as one payload for FUNCTION RESTORE."},
    {"function|restore", functionRestoreCommand, -3, CMD_WRITE | CMD_DENYOOM | CMD_NOSCRIPT, ACL_SCRIPTING,
     .since = "7.0.0", .syntax = "serialized-value [FLUSH|APPEND|REPLACE]", .tips = to_every_shard,
     .summary = "Installs all the libraries of a payload, or none of them."},
    {"function|stats", functionStatsCommand, 2, CMD_NOSCRIPT | CMD_ALLOW_BUSY, ACL_SCRIPTING,
     .since = "7.0.0", .tips = "nondeterministic_output request_policy:all_shards response_policy:special",
     .summary = "Shows the running function, and counts the installed ones."},
    {"function|kill", functionKillCommand, 2, CMD_NOSCRIPT | CMD_ALLOW_BUSY, ACL_SCRIPTING, .since = "7.0.0",
     .tips = "request_policy:all_shards response_policy:one_succeeded",
     .summary = "Stops the running function, unless it has written."},
};

const CommandFamily function_commands = {"scripting", 0, commands, COUNT_OF(commands)};
