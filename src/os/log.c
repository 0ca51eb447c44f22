#include "os/log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>
#include <time.h>
#include <unistd.h>

#include "os/clock.h"

enum {
    MESSAGE_SIZE = 4096,
    PREFIX_SIZE = 96,
    ESCAPE_SIZE = 4
};

static _Atomic LogLevel threshold = LEVEL_NOTICE;
static char file_path[PATH_MAX];
static bool uses_syslog;
static _Atomic char role_letter = 'M';
static atomic_long utc_offset;

/* Kept open for the moments when the process has no descriptor to spare. */
static int fallback_fd = STDOUT_FILENO;

void logSetLevel(LogLevel level) {
    threshold = level;
}

void logSetRole(char role) {
    role_letter = role;
}

static int openForAppend(const char *path) {
    return open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644);
}

bool logSetFile(const char *path) {
    if (strlen(path) >= sizeof file_path) {
        errno = ENAMETOOLONG;
        return false;
    }
    int fd = path[0] != '\0' ? openForAppend(path) : STDOUT_FILENO;
    if (fd < 0) {
        return false;
    }
    if (fallback_fd != STDOUT_FILENO) {
        close(fallback_fd);
    }
    fallback_fd = fd;
    memcpy(file_path, path, strlen(path) + 1);
    return true;
}

int logOpen(void) {
    int fd = file_path[0] != '\0' ? openForAppend(file_path) : -1;
    return fd >= 0 ? fd : fallback_fd;
}

void logEnableSyslog(const char *ident, int facility) {
    openlog(ident, LOG_PID | LOG_NDELAY, facility);
    uses_syslog = true;
}

/* Civil date from days since 1970, in eras of 400 years that begin on 1 March. */
static void dateOfDay(int64_t days, struct tm *date) {
    int64_t shifted = days + 719468;
    int64_t of_era = shifted % 146097;
    int64_t year_of_era = (of_era - of_era / 1460 + of_era / 36524 - of_era / 146096) / 365;
    int64_t of_year = of_era - (365 * year_of_era + year_of_era / 4 - year_of_era / 100);
    int64_t month = (5 * of_year + 2) / 153;
    date->tm_mday = (int)(of_year - (153 * month + 2) / 5 + 1);
    date->tm_mon = (int)((month + 2) % 12);
    date->tm_year = (int)(shifted / 146097 * 400 + year_of_era + (month >= 10));
}

/* libc's conversions take a lock that another thread may have held at a fork, so a child uses the last
 * known offset and plain arithmetic. */
static size_t formatPrefix(char *out, LogLevel level) {
    enum {
        DAY = 86400
    };
    int64_t now = clockUnixMilliseconds();
    time_t seconds = (time_t)(now / 1000);
    struct tm date;
    if (role_letter != 'C' && localtime_r(&seconds, &date) != NULL) {
        utc_offset = date.tm_gmtoff;
    }
    int64_t local = seconds + utc_offset;
    dateOfDay(local / DAY, &date);
    int of_day = (int)(local % DAY);
    const char *month = &"JanFebMarAprMayJunJulAugSepOctNovDec"[(size_t)date.tm_mon * 3];
    return (size_t)snprintf(out, PREFIX_SIZE, "%d:%c %02d %.3s %d %02d:%02d:%02d.%03d %c ", (int)getpid(),
                            role_letter, date.tm_mday, month, date.tm_year, of_day / 3600, of_day / 60 % 60,
                            of_day % 60, (int)(now % 1000), ".-*##"[level]);
}

static size_t appendEscaped(char *line, size_t length, const char *message) {
    for (const unsigned char *at = (const unsigned char *)message; *at != '\0'; at++) {
        if (*at < ' ' || *at == 0x7f) {
            length += (size_t)snprintf(line + length, ESCAPE_SIZE + 1, "\\x%02x", *at);
        } else {
            line[length++] = (char)*at;
        }
    }
    return length;
}

static void writeLine(LogLevel level, const char *message) {
    static const int priorities[] = {LOG_DEBUG, LOG_INFO, LOG_NOTICE, LOG_WARNING, LOG_WARNING};
    char line[PREFIX_SIZE + MESSAGE_SIZE * ESCAPE_SIZE + 1];
    size_t prefix = formatPrefix(line, level);
    size_t length = appendEscaped(line, prefix, message);
    if (uses_syslog) {
        syslog(priorities[level], "%.*s", (int)(length - prefix), line + prefix);
    }
    line[length++] = '\n';
    int fd = file_path[0] != '\0' ? openForAppend(file_path) : -1;
    ssize_t written = write(fd >= 0 ? fd : fallback_fd, line, length);
    (void)written; /* there is nowhere left to report a failure */
    if (fd >= 0) {
        close(fd);
    }
}

void serverLog(LogLevel level, const char *format, ...) {
    if (level < threshold) {
        return;
    }
    int saved_errno = errno;
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    writeLine(level, message);
    errno = saved_errno;
}

void serverPanic(const char *format, ...) {
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    writeLine(LEVEL_WARNING, message);
    abort();
}
