#include "process/service.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>

#include "config/config.h"
#include "config/settings/server.h"
#include "dispatch/call.h"
#include "os/crash.h"
#include "os/daemon.h"
#include "os/log.h"

static SupervisedMode supervisor = SUPERVISED_NO;
static bool is_detached;
static bool is_ready;

static const char *runningCommand(void) {
    const Client *client = dispatchExecutingClient();
    return client != NULL && client->command != NULL ? client->command->name : NULL;
}

static void applyCrashLog(void) {
    crashReportEnable(server_settings.crash_log_enabled, runningCommand);
}

static SupervisedMode findSupervisor(SupervisedMode wanted) {
    bool is_any = wanted == SUPERVISED_AUTO;
    if ((is_any || wanted == SUPERVISED_SYSTEMD) && getenv("NOTIFY_SOCKET") != NULL) {
        return SUPERVISED_SYSTEMD;
    }
    if ((is_any || wanted == SUPERVISED_UPSTART) && getenv("UPSTART_JOB") != NULL) {
        return SUPERVISED_UPSTART;
    }
    if (!is_any && wanted != SUPERVISED_NO) {
        serverLog(LEVEL_WARNING, "supervised %s has no effect: %s is not set", configChoiceName("supervised"),
                  wanted == SUPERVISED_SYSTEMD ? "NOTIFY_SOCKET" : "UPSTART_JOB");
    }
    return SUPERVISED_NO;
}

static void tellSystemd(const char *state) {
    if (supervisor == SUPERVISED_SYSTEMD && !daemonNotifySystemd(state)) {
        serverLog(LEVEL_WARNING, "Could not notify systemd: %s", strerror(errno));
    }
}

bool serviceStart(void) {
    supervisor = findSupervisor(server_settings.supervised);
    is_detached = server_settings.daemonize && supervisor == SUPERVISED_NO;
    if (is_detached && !daemonDetach()) {
        serverLog(LEVEL_WARNING, "Could not daemonize: %s", strerror(errno));
        return false;
    }
    tellSystemd("STATUS=Loading\n");
    configOnChange("crash-log-enabled", applyCrashLog);
    applyCrashLog();
    return true;
}

/* This waits until the server answers clients, if only with -LOADING. A second server that cannot get the
 * port or the log thus never overwrites the first one's pid file. */
void serviceAnnounceOnce(void) {
    static bool has_announced;
    if (has_announced) {
        return;
    }
    has_announced = true;
    const char *path = server_settings.pidfile;
    if (path[0] == '\0' && is_detached) {
        path = "/var/run/redis.pid";
    }
    if (path[0] != '\0' && !daemonWritePidFile(path)) {
        serverLog(LEVEL_WARNING, "Could not write the pid file %s: %s", path, strerror(errno));
    }
    daemonConfirmStart();
}

void serviceReady(void) {
    is_ready = true;
    serviceAnnounceOnce();
    tellSystemd("STATUS=Ready to accept connections\nREADY=1\n");
    if (supervisor == SUPERVISED_UPSTART) {
        raise(SIGSTOP);
    }
}

void serviceStop(void) {
    tellSystemd("STOPPING=1\n");
    daemonRemovePidFile();
}

bool serviceIsReady(void) {
    return is_ready;
}

const char *serviceSupervisorName(void) {
    return supervisor == SUPERVISED_SYSTEMD ? "systemd" : supervisor == SUPERVISED_UPSTART ? "upstart" : "no";
}
