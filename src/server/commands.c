#include "server/commands.h"

#include "config/problems.h"
#include "config/settings/access.h"
#include "dispatch/acl/absent.h"
#include "dispatch/table.h"
#include "info/command.h"
#include "info/memory.h"
#include "process/shutdown.h"

#define COMMAND_FAMILY(name) extern const CommandFamily name;
#include "command_families.inc"
#undef COMMAND_FAMILY

void commandsRegisterAll(void) {
    static const CommandFamily *const families[] = {
#define COMMAND_FAMILY(name) &(name),
#include "command_families.inc"
#undef COMMAND_FAMILY
        &info_commands,
        &memory_commands,
        &shutdown_commands,
    };
    commandTableInit(families, COUNT_OF(families));
}

/* The new name is often a secret, so the error leaves it out. */
bool commandsApplyRenames(ConfigError *error) {
    ConfigProblems problems = {.report = error};
    for (size_t i = 0; i < access_settings.rename_command.count; i++) {
        const Declaration *line = &access_settings.rename_command.lines[i];
        if (!commandRename(line->words[0], line->words[1]) && !aclNameIsAbsent(line->words[0])) {
            ConfigError cause;
            configFail(&cause, "%s: rename-command: there is no command '%.*s', or its new name is taken",
                       line->origin, SLICE_FORMAT(line->words[0]));
            problemsAdd(&problems, cause.text);
        }
    }
    return problems.count == 0;
}
