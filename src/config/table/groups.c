#include "config/table/groups.h"

const DirectiveGroup *const directive_groups[] = {
    &process_directives,     &net_directives,         &access_directives,
    &log_directives,         &aof_directives,         &rdb_directives,
    &repl_directives,        &memory_directives,      &encoding_directives,
    &pubsub_directives,      &script_directives,      &monitor_directives,
    &unsupported_directives, &ineffective_directives, NULL,
};
