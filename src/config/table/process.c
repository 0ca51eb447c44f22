/* Directives of the process, its log and its monitors. */
#include <syslog.h>

#include "config/settings/log.h"
#include "config/settings/memory.h"
#include "config/settings/monitor.h"
#include "config/settings/rdb.h"
#include "config/settings/server.h"
#include "config/table/groups.h"
#include "config/value_types.h"

static const Choice supervised_choices[] = {
    {"upstart", SUPERVISED_UPSTART},
    {"systemd", SUPERVISED_SYSTEMD},
    {"auto", SUPERVISED_AUTO},
    {"no", SUPERVISED_NO},
    {0},
};

static const Choice shutdown_choices[] = {
    {"default", 0},
    {"save", SIGNAL_SHUTDOWN_SAVE},
    {"nosave", SIGNAL_SHUTDOWN_NOSAVE},
    {"now", SIGNAL_SHUTDOWN_NOW},
    {"force", SIGNAL_SHUTDOWN_FORCE},
    {"safe", SIGNAL_SHUTDOWN_SAFE},
    {"failover", SIGNAL_SHUTDOWN_FAILOVER},
    {0},
};

static const Choice loglevel_choices[] = {
    {"debug", LOGLEVEL_DEBUG},     {"verbose", LOGLEVEL_VERBOSE}, {"notice", LOGLEVEL_NOTICE},
    {"warning", LOGLEVEL_WARNING}, {"nothing", LOGLEVEL_NOTHING}, {0},
};

static const Choice facility_choices[] = {
    {"user", LOG_USER},     {"local0", LOG_LOCAL0},
    {"local1", LOG_LOCAL1}, {"local2", LOG_LOCAL2},
    {"local3", LOG_LOCAL3}, {"local4", LOG_LOCAL4},
    {"local5", LOG_LOCAL5}, {"local6", LOG_LOCAL6},
    {"local7", LOG_LOCAL7}, {0},
};

static const Directive process_rows[] = {
    {"dir", NULL, .type = &directory_value, .flags = DIRECTIVE_PROTECTED,
     .summary = "The working directory, which holds the data files."},
    {"databases", "16", INTEGER(server_settings.databases, 1, INT_MAX), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "How many databases SELECT can choose from."},
    {"rdb-key-save-delay", "0", INTEGER(rdb_settings.key_save_delay, INT_MIN, INT_MAX),
     .flags = DIRECTIVE_HIDDEN,
     .summary = "For tests: microseconds to sleep after each key of a snapshot or rewrite. -N is one for "
                "every N keys."},
    {"key-load-delay", "0", INTEGER(rdb_settings.key_load_delay, INT_MIN, INT_MAX), .flags = DIRECTIVE_HIDDEN,
     .summary = "For tests: the same after each key or command that is loaded."},
    {"hz", "10", FIELD(hertz_value, int, server_settings.hz), RANGE(0, INT_MAX),
     .summary = "How many times a second background work runs. Values are brought within 1 to 500."},
    {"activerehashing", "yes", BOOLEAN(server_settings.activerehashing),
     .summary = "Finish resizing hash tables in the background."},
    {"disable-thp", "no", BOOLEAN(memory_settings.disable_thp), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "Keep the server off transparent huge pages. A fork then takes longer."},
    {"daemonize", "no", BOOLEAN(server_settings.daemonize), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "Detach from the terminal."},
    {"pidfile", "", STRING(server_settings.pidfile), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "A file that holds the process ID while the server runs."},
    {"supervised", "no", CHOICE(server_settings.supervised, supervised_choices), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "The service manager to tell when the server is ready."},
    {"crash-log-enabled", "yes", BOOLEAN(server_settings.crash_log_enabled),
     .summary = "Log a backtrace after a crash."},
    {"shutdown-timeout", "10", NATURAL(server_settings.shutdown_timeout),
     .summary = "Seconds that a shutdown waits for replicas to catch up."},
    {"shutdown-on-sigint", "default", FIELD(shutdown_value, unsigned, server_settings.shutdown_on_sigint),
     .choices = shutdown_choices, .ineffective_bits = SIGNAL_SHUTDOWN_SAFE | SIGNAL_SHUTDOWN_FAILOVER,
     .summary = "The SHUTDOWN options that SIGINT stands for."},
    {"shutdown-on-sigterm", "default", FIELD(shutdown_value, unsigned, server_settings.shutdown_on_sigterm),
     .choices = shutdown_choices, .ineffective_bits = SIGNAL_SHUTDOWN_SAFE | SIGNAL_SHUTDOWN_FAILOVER,
     .summary = "The SHUTDOWN options that SIGTERM stands for."},
    {0},
};

const DirectiveGroup process_directives = {"Process", process_rows};

static const Directive log_rows[] = {
    {"loglevel", "notice", CHOICE(log_settings.loglevel, loglevel_choices),
     .summary = "The least important messages that are logged."},
    {"logfile", "", STRING(log_settings.logfile), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "Where the server log goes. Empty means standard output."},
    {"syslog-enabled", "no", BOOLEAN(log_settings.syslog_enabled), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "Also log to syslog."},
    {"syslog-ident", "redis", STRING(log_settings.syslog_ident), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "The program name in syslog."},
    {"syslog-facility", "local0", CHOICE(log_settings.syslog_facility, facility_choices),
     .flags = DIRECTIVE_IMMUTABLE, .summary = "The syslog facility."},
    {0},
};

const DirectiveGroup log_directives = {"Server log", log_rows};

static const Directive monitor_rows[] = {
    {"slowlog-log-slower-than", "10000", INTEGER64(monitor_settings.slowlog_log_slower_than, -1),
     .alias = "commandlog-execution-slower-than", .flags = DIRECTIVE_HIDDEN_ALIAS,
     .summary = "Microseconds from which a command enters SLOWLOG. -1 turns it off."},
    {"slowlog-max-len", "128", COUNT(monitor_settings.slowlog_max_len),
     .alias = "commandlog-slow-execution-max-len", .flags = DIRECTIVE_HIDDEN_ALIAS,
     .summary = "How many entries SLOWLOG keeps."},
    {"latency-monitor-threshold", "0", INTEGER64(monitor_settings.latency_monitor_threshold, 0),
     .summary = "Milliseconds from which LATENCY records an event. 0 turns it off."},
    {"latency-tracking", "yes", BOOLEAN(monitor_settings.latency_tracking),
     .summary = "Keep a histogram of each command's durations."},
    {"latency-tracking-info-percentiles", "50 99 99.9",
     FIELD(percentiles_value, Percentiles, monitor_settings.latency_tracking_info_percentiles),
     .summary = "The percentiles in INFO latencystats."},
    {0},
};

const DirectiveGroup monitor_directives = {"Monitoring", monitor_rows};
