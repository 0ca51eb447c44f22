/* The server log. Any thread or child may write to it. */
#pragma once

#include <stdbool.h>

typedef enum LogLevel {
    LEVEL_DEBUG,
    LEVEL_VERBOSE,
    LEVEL_NOTICE,
    LEVEL_WARNING,
    LEVEL_NOTHING,
} LogLevel;

/* One line. Control bytes in it are escaped, so a client's text cannot forge another. Keeps errno. */
void serverLog(LogLevel level, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Logs a fault in the server itself and aborts. */
_Noreturn void serverPanic(const char *format, ...) __attribute__((format(printf, 1, 2)));

void logSetLevel(LogLevel level);

/* "" is standard output. The file is opened for each line, so it can be rotated. Returns false, with
 * errno set, if it cannot be written. */
bool logSetFile(const char *path);

/* A descriptor for the log, for a process that is about to die. Safe in a signal handler. */
int logOpen(void);

/* Also sends lines to syslog. `ident` must stay valid. */
void logEnableSyslog(const char *ident, int facility);

/* The letter after the pid: M for a primary, S for a replica, C for a child. */
void logSetRole(char role);
