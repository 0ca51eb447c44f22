#include "tools/common/flags.h"

#include <stdio.h>

#include "number/number.h"
#include "tools/common/fatal.h"

static int64_t integerValue(const Flag *flag, const char *text) {
    int64_t value;
    if (!parseInt64(sliceOf(text), &value) || value < flag->low || value > flag->high) {
        fatal("%s needs an integer from %lld to %lld, not '%s'", flag->name, (long long)flag->low,
              (long long)flag->high, text);
    }
    return value;
}

static double secondsValue(const Flag *flag, const char *text) {
    double value;
    if (!parseDouble(sliceOf(text), &value) || value < 0 || value > FLAG_MAX_SECONDS) {
        fatal("%s needs a number of seconds from 0 to %d, not '%s'", flag->name, FLAG_MAX_SECONDS, text);
    }
    return value;
}

static bool yesOrNoValue(const Flag *flag, const char *text) {
    if (text[0] == '\0' || strchr("yYnN", text[0]) == NULL) {
        fatal("%s needs yes or no, not '%s'", flag->name, text);
    }
    return text[0] == 'y' || text[0] == 'Y';
}

static void applyFlag(void *options, const Flag *flag, const char *value) {
    void *field = (char *)options + flag->field;
    switch (flag->kind) {
    case FLAG_SWITCH:
        *(bool *)field = true;
        break;
    case FLAG_TEXT:
        *(const char **)field = value;
        break;
    case FLAG_INTEGER:
        *(int64_t *)field = integerValue(flag, value);
        break;
    case FLAG_SECONDS:
        *(double *)field = secondsValue(flag, value);
        break;
    case FLAG_YES_OR_NO:
        *(bool *)field = yesOrNoValue(flag, value);
        break;
    case FLAG_CHOICE:
        *(int *)field = (int)flag->low;
        break;
    case FLAG_IGNORED:
        break;
    case FLAG_PARSED:
        if (!flag->parse(value, field)) {
            fatal("%s needs a %s, not '%s'. --help has the forms.", flag->name, flag->value_name, value);
        }
        break;
    }
}

bool flagsTake(FlagTable table, void *options, int argc, char **argv, int *next) {
    const char *name = argv[*next];
    for (const Flag *flag = table.flags; flag < table.flags + table.count; flag++) {
        if (strcmp(flag->name, name) != 0) {
            continue;
        }
        if (++*next == argc && flag->value_name != NULL) {
            fatal("%s needs a value: %s %s", name, name, flag->value_name);
        }
        applyFlag(options, flag, flag->value_name != NULL ? argv[(*next)++] : "");
        return true;
    }
    return false;
}

void flagsPrint(FlagTable table) {
    for (const Flag *flag = table.flags; flag < table.flags + table.count; flag++) {
        if (flag->help != NULL) {
            int width = 23 - (int)strlen(flag->name);
            printf("  %s %-*s %s\n", flag->name, width, flag->value_name != NULL ? flag->value_name : "",
                   flag->help);
        }
    }
}

void flagsRefuseUnknown(const char *name) {
    if (strcmp(name, "--tls") == 0) {
        fatal("--tls is not supported: connect through a TLS tunnel, as docs/encryption.md shows");
    }
    if (strcmp(name, "--cluster") == 0) {
        fatal("--cluster is not supported: Redoubt has no cluster mode");
    }
    fatal("Unknown option '%s'. --help lists the options.", name);
}
