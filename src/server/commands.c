#include "server/commands.h"

#include "dispatch/table.h"
#include "server/info.h"
#include "server/memory_report.h"
#include "server/shutdown.h"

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
