/* The one table of commands. */
#pragma once

#include "dispatch/command.h"

void commandTableInit(const CommandFamily *const *families, size_t count);

/* All commands and subcommands, by id. */
size_t commandCount(void);
Command *commandAt(size_t id);

/* By declared name, "get" or "config|get", in any case and whatever rename-command says. */
Command *commandNamed(Slice name);

/* The command or subcommand that a request asks for, or NULL. Renames do not bind the log's replay or a
 * primary. */
Command *commandLookup(const Slice *argv, size_t argc, bool honours_renames);
Command *commandLookupContainer(Slice name, bool honours_renames);

/* An empty new name takes the command away. False if there is no such command or the name is taken. */
bool commandRename(Slice old_name, Slice new_name);

/* False if its declared name no longer reaches it. */
bool commandIsCallable(const Command *command);

static inline bool commandAcceptsCount(const Command *command, size_t argc) {
    return command->arity >= 0 ? argc == (size_t)command->arity : argc >= (size_t)-command->arity;
}

/* The least duration that falls in a bucket of CommandStats.histogram. */
uint64_t histogramBucketStart(size_t bucket);
void commandRecordDuration(Command *command, uint64_t nanoseconds);
void commandResetStats(void);
