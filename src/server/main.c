/* redoubt-server: reads the configuration, wires the rooms together, loads the data, and serves. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "aof/aof.h"
#include "base/random.h"
#include "config/config.h"
#include "config/settings/log.h"
#include "config/settings/net.h"
#include "config/settings/server.h"
#include "info/memory.h"
#include "info/sections.h"
#include "net/listener.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/inheritance.h"
#include "os/log.h"
#include "os/version.h"
#include "process/background.h"
#include "process/machine.h"
#include "process/service.h"
#include "process/shutdown.h"
#include "rdb/snapshot.h"
#include "repl/replication.h"
#include "server/commands.h"
#include "server/load_data.h"
#include "server/loop.h"
#include "server/promise.h"
#include "server/wire.h"
#include "store/db.h"

static const char usage[] = "Usage: redoubt-server [CONFIG-FILE] [-] [--DIRECTIVE VALUE ...]\n"
                            "       redoubt-server --help | --version | --directives\n"
                            "\n"
                            "Flags override the file, and '-' reads more directives from standard input.\n"
                            "--directives lists them all.\n"
                            "\n"
                            "Examples:\n"
                            "       redoubt-server /etc/redis/redis.conf\n"
                            "       redoubt-server --port 7000 --appendonly yes --appendfsync always\n";

static bool isFlag(const char *argument, const char *long_form, const char *short_form) {
    return strcmp(argument, long_form) == 0 || strcmp(argument, short_form) == 0;
}

static bool answersAtOnce(const char *argument) {
    if (isFlag(argument, "--help", "-h")) {
        (void)fputs(usage, stdout);
    } else if (isFlag(argument, "--version", "-v")) {
        (void)puts("Redoubt server v=" REDOUBT_VERSION " redis_version=" REDIS_VERSION);
    } else if (strcmp(argument, "--directives") == 0) {
        configPrintReference(stdout);
    } else {
        return false;
    }
    return true;
}

static void applyLoglevel(void) {
    static const LogLevel levels[] = {
        [LOGLEVEL_DEBUG] = LEVEL_DEBUG,     [LOGLEVEL_VERBOSE] = LEVEL_VERBOSE,
        [LOGLEVEL_NOTICE] = LEVEL_NOTICE,   [LOGLEVEL_WARNING] = LEVEL_WARNING,
        [LOGLEVEL_NOTHING] = LEVEL_NOTHING,
    };
    logSetLevel(levels[log_settings.loglevel]);
}

static void reportExhaustion(size_t size) {
    serverLog(LEVEL_WARNING,
              "Out of memory allocating %zu bytes. Set maxmemory to stay within the machine's.", size);
}

static bool configure(int argc, char **argv) {
    ConfigError error;
    if (!configLoadArguments(argc - 1, argv + 1, &error)) {
        (void)fprintf(stderr, "*** FATAL CONFIG ERROR ***\n%s\n", error.text);
        /* Bad users and renames show only once the commands are known, and should not take a second try. */
        commandsRegisterAll();
        (void)wireAccess();
        return false;
    }
    if (!logSetFile(log_settings.logfile)) {
        (void)fprintf(stderr, "Cannot open the logfile %s: %s\n", log_settings.logfile, strerror(errno));
        return false;
    }
    if (log_settings.syslog_enabled) {
        logEnableSyslog(log_settings.syslog_ident, log_settings.syslog_facility);
    }
    applyLoglevel();
    configOnChange("loglevel", applyLoglevel);
    memOnExhaustion(reportExhaustion);
    return true;
}

/* The service comes before the background threads, which would not survive its fork. */
static bool startProcess(void) {
    machineApplyHugePages();
    if (!aeInit()) {
        serverLog(LEVEL_WARNING, "Cannot create the event loop: %s", strerror(errno));
        return false;
    }
    loopInit();
    infoNoteStart();
    return serviceStart() && shutdownHandleSignals() && backgroundStart();
}

/* Users' rules name commands, so the table comes first. CONFIG SET prepares changes in the order in which
 * they are wired, so the log, whose changes cost the most to abandon, comes last. */
static bool wireRooms(void) {
    dbInit(server_settings.databases);
    commandsRegisterAll();
    if (!wireAccess() || !wireClients()) {
        return false;
    }
    wireObservers();
    wireMemory();
    wireSnapshots();
    wireReplication();
    wireAof();
    memoryNoteStartup();
    return true;
}

/* The data is loaded. Replication comes last, as a primary's stream may change the data. */
static void becomeReady(void) {
    serviceReady();
    aofStart();
    snapshotMarkClean();
    replicationResume();
}

static bool startListening(void) {
    ConfigError error;
    if (!listenersOpen(&error)) {
        serverLog(LEVEL_WARNING, "%s", error.text);
        return false;
    }
    return true;
}

/* The one default that differs from Redis's, so a config file that served other machines no longer would. */
static void explainDefaultAddresses(void) {
    if (net_settings.port != 0 && !configWasGiven("bind")) {
        serverLog(LEVEL_NOTICE, "Only this machine can connect, because bind is not set. "
                                "To listen on every address, as Redis does, set: bind * -::*");
    }
}

static void announceReady(void) {
    if (net_settings.port != 0) {
        serverLog(LEVEL_NOTICE, "Ready to accept connections tcp (port %d)", net_settings.port);
    }
    if (net_settings.unixsocket[0] != '\0') {
        serverLog(LEVEL_NOTICE, "Ready to accept connections unix (%s)", net_settings.unixsocket);
    }
}

int main(int argc, char **argv) {
    inheritanceMendServer();
    uint64_t seed;
    randomSecureBytes(&seed, sizeof seed);
    randomSeed(seed);
    hashSeedRandomly();
    clockCalibrate();
    configSetDefaults();
    if (argc == 2 && answersAtOnce(argv[1])) {
        return EXIT_SUCCESS;
    }
    if (!configure(argc, argv)) {
        return EXIT_FAILURE;
    }
    serverLog(LEVEL_NOTICE, "Redoubt " REDOUBT_VERSION " is starting");
    configLogIneffective();
    if (!startProcess() || !wireRooms()) {
        return EXIT_FAILURE;
    }
    if (!startListening() || !loadDataFromDisk()) {
        listenersClose();
        return EXIT_FAILURE;
    }
    machineLogWarnings();
    becomeReady();
    promiseLog();
    explainDefaultAddresses();
    announceReady();
    loopRun();
}
