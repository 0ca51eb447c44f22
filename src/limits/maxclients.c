#include "limits/maxclients.h"

#include <stdio.h>
#include <sys/resource.h>

#include "config/settings/net.h"
#include "os/inheritance.h"
#include "os/log.h"

enum {
    /* Kept from clients, for the log, a rewrite and its pipes. */
    RESERVED_DESCRIPTORS = 48
};

static struct rlimit former_limit;

/* Raises the limit on open files to fit maxclients. Returns how many clients fit. */
static size_t raiseLimit(void) {
    const size_t reserved = RESERVED_DESCRIPTORS + inheritedDescriptorCount();
    rlim_t wanted = net_settings.maxclients + reserved;
    if (getrlimit(RLIMIT_NOFILE, &former_limit) != 0 || former_limit.rlim_cur >= wanted) {
        return net_settings.maxclients;
    }
    struct rlimit raised = {wanted < former_limit.rlim_max ? wanted : former_limit.rlim_max,
                            former_limit.rlim_max};
    rlim_t granted = setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : former_limit.rlim_cur;
    return granted > reserved ? granted - reserved : 0;
}

static void restoreLimit(void) {
    if (former_limit.rlim_cur > 0) {
        setrlimit(RLIMIT_NOFILE, &former_limit);
    }
}

bool maxclientsFit(void) {
    size_t possible = raiseLimit();
    if (possible == 0) {
        serverLog(LEVEL_WARNING,
                  "The limit on open files leaves room for no client. Raise it with 'ulimit -n'.");
        return false;
    }
    if (possible < net_settings.maxclients) {
        char text[32];
        (void)snprintf(text, sizeof text, "%zu", possible);
        serverLog(LEVEL_WARNING,
                  "maxclients is reduced from %zu to %zu by the limit on open files. Raise it with "
                  "'ulimit -n' to serve more.",
                  net_settings.maxclients, possible);
        configSet("maxclients", text);
    }
    return true;
}

static bool prepare(ConfigError *error) {
    size_t possible = raiseLimit();
    if (possible >= net_settings.maxclients) {
        return true;
    }
    restoreLimit();
    return configFail(
        error, "The operating system is not able to handle the specified number of clients, try with %zu",
        possible);
}

const ConfigPreparation maxclients_change = {.prepare = prepare, .abandon = restoreLimit};
