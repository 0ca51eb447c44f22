#include "tools/common/time_text.h"

#include <ctype.h>
#include <time.h>

#include "number/number.h"

/* The take functions move `*at` past what they took. */
static bool takeAnyOf(const char **at, const char *characters) {
    const bool is_there = **at != '\0' && strchr(characters, **at) != NULL;
    *at += is_there;
    return is_there;
}

static bool takeNumber(const char **at, int digits, int max, int *number) {
    *number = 0;
    for (; digits > 0 && isdigit((unsigned char)**at); digits--, (*at)++) {
        *number = *number * 10 + (**at - '0');
    }
    return digits == 0 && *number <= max;
}

static bool takeDate(const char **at, struct tm *date) {
    if (!takeNumber(at, 4, 9999, &date->tm_year) || !takeAnyOf(at, "-") ||
        !takeNumber(at, 2, 12, &date->tm_mon) || !takeAnyOf(at, "-") ||
        !takeNumber(at, 2, 31, &date->tm_mday)) {
        return false;
    }
    date->tm_year -= 1900;
    date->tm_mon -= 1;
    /* A day that does not exist is moved into another month. */
    struct tm normal = *date;
    (void)timegm(&normal);
    return normal.tm_mon == date->tm_mon;
}

static bool takeTimeOfDay(const char **at, struct tm *date) {
    if (!takeNumber(at, 2, 23, &date->tm_hour) || !takeAnyOf(at, ":") ||
        !takeNumber(at, 2, 59, &date->tm_min)) {
        return false;
    }
    if (!takeAnyOf(at, ":")) {
        return true;
    }
    const bool has_seconds = takeNumber(at, 2, 60, &date->tm_sec);
    if (takeAnyOf(at, ".,")) {
        *at += strspn(*at, "0123456789");
    }
    return has_seconds;
}

static bool takeZone(const char **at, int *seconds_ahead) {
    const int sign = **at == '-' ? -1 : 1;
    int hours = 0;
    int minutes = 0;
    if (takeAnyOf(at, "Zz")) {
        return true;
    }
    if (!takeAnyOf(at, "+-") || !takeNumber(at, 2, 23, &hours)) {
        return false;
    }
    if ((takeAnyOf(at, ":") || **at != '\0') && !takeNumber(at, 2, 59, &minutes)) {
        return false;
    }
    *seconds_ahead = sign * (hours * 3600 + minutes * 60);
    return true;
}

bool timeParse(const char *text, int64_t *unix_seconds) {
    if (parseInt64(sliceOf(text), unix_seconds)) {
        return *unix_seconds >= 0;
    }
    struct tm date = {.tm_isdst = -1};
    if (!takeDate(&text, &date) || (takeAnyOf(&text, "Tt ") && !takeTimeOfDay(&text, &date))) {
        return false;
    }
    if (*text == '\0') {
        *unix_seconds = mktime(&date);
        return true;
    }
    int seconds_ahead = 0;
    if (!takeZone(&text, &seconds_ahead) || *text != '\0') {
        return false;
    }
    *unix_seconds = timegm(&date) - seconds_ahead;
    return true;
}

TimeText timeFormat(int64_t unix_seconds) {
    TimeText formatted = {"-"};
    const time_t seconds = (time_t)unix_seconds;
    struct tm date;
    if (unix_seconds != 0 && gmtime_r(&seconds, &date) != NULL) {
        (void)strftime(formatted.text, sizeof formatted.text, "%Y-%m-%dT%H:%M:%SZ", &date);
    }
    return formatted;
}
