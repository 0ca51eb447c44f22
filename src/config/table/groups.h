/* The parts of the directive table. */
#pragma once

#include "config/directive.h"

extern const DirectiveGroup process_directives;
extern const DirectiveGroup net_directives;
extern const DirectiveGroup access_directives;
extern const DirectiveGroup log_directives;
extern const DirectiveGroup aof_directives;
extern const DirectiveGroup rdb_directives;
extern const DirectiveGroup repl_directives;
extern const DirectiveGroup memory_directives;
extern const DirectiveGroup encoding_directives;
extern const DirectiveGroup pubsub_directives;
extern const DirectiveGroup script_directives;
extern const DirectiveGroup monitor_directives;
extern const DirectiveGroup unsupported_directives;
extern const DirectiveGroup ineffective_directives;
