#include "limits/maxclients.h"

#include <stdio.h>

#include "config/settings/net.h"
#include "net/listener.h"
#include "os/log.h"

bool maxclientsFit(void) {
    size_t possible = listenersReserveDescriptors();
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
    size_t possible = listenersReserveDescriptors();
    return possible >= net_settings.maxclients ||
           configFail(
               error,
               "The operating system is not able to handle the specified number of clients, try with %zu",
               possible);
}

const ConfigPreparation maxclients_change = {.prepare = prepare};
