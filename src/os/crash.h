/* The report that a crash leaves in the server log. */
#pragma once

#include <stdbool.h>

/* While enabled, a fatal signal logs its cause, the running command's name and a backtrace, and then ends
 * the process as it would have. `running_command` is called in the handler, and may return NULL. Under a
 * sanitizer, which reports better, this does nothing. */
void crashReportEnable(bool is_enabled, const char *(*running_command)(void));
