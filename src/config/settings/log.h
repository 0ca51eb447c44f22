/* Settings of the server log. */
#pragma once

#include <stdbool.h>

typedef enum {
    LOGLEVEL_DEBUG,
    LOGLEVEL_VERBOSE,
    LOGLEVEL_NOTICE,
    LOGLEVEL_WARNING,
    LOGLEVEL_NOTHING,
} LoglevelSetting;

typedef struct {
    LoglevelSetting loglevel;
    char *logfile; /* empty: standard output */
    bool syslog_enabled;
    char *syslog_ident;
    int syslog_facility; /* as <syslog.h> numbers it */
} LogSettings;

extern LogSettings log_settings;
