#include "process/shutdown.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "aof/aof.h"
#include "config/settings/rdb.h"
#include "config/settings/server.h"
#include "dispatch/blocking.h"
#include "dispatch/loading.h"
#include "dispatch/pause.h"
#include "net/listener.h"
#include "net/output.h"
#include "net/reply.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/log.h"
#include "process/service.h"
#include "rdb/snapshot.h"
#include "repl/replication.h"

#define FAILURE_REPLY "ERR Errors trying to SHUTDOWN. Check logs."

enum {
    POLL_INTERVAL_US = 10000
};

typedef struct ShutdownOptions {
    bool save;
    bool nosave;
    bool now;
    bool force;
} ShutdownOptions;

/* A shutdown that is waiting for replicas. */
static struct {
    bool is_waiting;
    ShutdownOptions options;
    int64_t give_up_ms;
    AeTimer timer;
} delayed;

static int signal_event = -1;
static volatile sig_atomic_t received_signal;

static bool saveFinalSnapshot(const ShutdownOptions *options) {
    snapshotCancel();
    bool wants_snapshot = options->save || (rdb_settings.save.count > 0 && !options->nosave);
    /* Half-loaded data must never replace the file that it came from. */
    if (!wants_snapshot || !serviceIsReady() || loadingIsActive()) {
        return true;
    }
    serverLog(LEVEL_NOTICE, "Saving the final RDB snapshot before exiting.");
    return snapshotSave();
}

/* Returns only if the data could not be secured. The log comes first, as it holds what was promised. */
static void exitUnlessRefused(const ShutdownOptions *options) {
    if ((!aofShutdown() && !options->force) || (!saveFinalSnapshot(options) && !options->force)) {
        serverLog(LEVEL_WARNING,
                  "Errors trying to shut down the server, which goes on. See the lines above.");
        return;
    }
    /* Replies that the log has released by now are owed to their clients. */
    outputSendAll();
    serviceStop();
    replicationShutdown();
    listenersClose();
    serverLog(LEVEL_WARNING, "Redoubt is now ready to exit, bye bye...");
    exit(EXIT_SUCCESS);
}

bool shutdownIsWaiting(uint64_t *left_ms) {
    int64_t left = delayed.give_up_ms - clockMonotonicMilliseconds();
    *left_ms = left > 0 ? (uint64_t)left : 0;
    return delayed.is_waiting;
}

static void stopWaiting(void) {
    delayed.is_waiting = false;
    aeTimerStop(&delayed.timer);
    pauseEnd(PAUSE_FOR_SHUTDOWN);
    for (Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        if ((client->flags & CLIENT_BLOCKED) && client->command->run == shutdown_commands.commands[0].run) {
            blockInterrupt(client, FAILURE_REPLY);
        }
    }
}

static void pollDelay(void *context) {
    if (replicationHasLaggingReplica() && clockMonotonicMilliseconds() < delayed.give_up_ms) {
        aeTimerStart(&delayed.timer, POLL_INTERVAL_US, pollDelay, context);
        return;
    }
    exitUnlessRefused(&delayed.options);
    stopWaiting();
}

/* Returns true if the shutdown is waiting, and false if it was refused. */
static bool shutDown(ShutdownOptions options) {
    if (loadingIsActive()) {
        /* Half-loaded data must not replace the snapshot. */
        options = (ShutdownOptions){.nosave = true, .now = true, .force = options.force};
    }
    if (options.now || aeIsNested() || server_settings.shutdown_timeout == 0 ||
        !replicationHasLaggingReplica()) {
        exitUnlessRefused(&options);
        return false;
    }
    if (!delayed.is_waiting) {
        serverLog(LEVEL_NOTICE, "Waiting for replicas before shutting down.");
        delayed.is_waiting = true;
        delayed.give_up_ms = clockMonotonicMilliseconds() + (int64_t)server_settings.shutdown_timeout * 1000;
        pauseBegin(PAUSE_FOR_SHUTDOWN, PAUSE_WRITES, 0);
        aeTimerStart(&delayed.timer, 0, pollDelay, NULL);
    }
    delayed.options = options;
    return true;
}

static bool parseOptions(Client *client, ShutdownOptions *options, bool *aborts) {
    const char *const words[] = {"save", "nosave", "now", "force", "abort"};
    bool *const flags[] = {&options->save, &options->nosave, &options->now, &options->force, aborts};
    for (size_t i = 1; i < client->argc; i++) {
        size_t word = 0;
        while (word < COUNT_OF(words) && !sliceIs(client->argv[i], words[word])) {
            word++;
        }
        if (word == COUNT_OF(words)) {
            return false;
        }
        *flags[word] = true;
    }
    return !(options->save && options->nosave) && !(*aborts && client->argc > 2);
}

static void abortShutdown(Client *client) {
    if (!delayed.is_waiting) {
        replyError(client, "ERR No shutdown in progress.");
        return;
    }
    serverLog(LEVEL_NOTICE, "Shutdown manually aborted.");
    stopWaiting();
    replyOk(client);
}

static void shutdownCommand(Client *client) {
    ShutdownOptions options = {0};
    bool aborts = false;
    if (!parseOptions(client, &options, &aborts)) {
        replySyntaxError(client);
    } else if (aborts) {
        abortShutdown(client);
    } else if (aeIsNested() && !loadingIsActive() && !options.nosave) {
        /* A snapshot would hold half of the running script's work. */
        replyError(client,
                   "BUSY Redis is busy running a script. You can only call SCRIPT KILL or SHUTDOWN NOSAVE.");
    } else {
        serverLog(LEVEL_WARNING, "User requested shutdown...");
        if (shutDown(options) && blockIsAllowed(client)) {
            blockCustom(client, &(CustomWait){0});
        } else {
            replyError(client, FAILURE_REPLY);
        }
    }
}

static const Command commands[] = {
    {"shutdown", shutdownCommand, -1,
     CMD_ADMIN | CMD_NOSCRIPT | CMD_LOADING | CMD_STALE | CMD_NO_MULTI | CMD_ALLOW_BUSY, .since = "1.0.0",
     .syntax = "[NOSAVE|SAVE] [NOW] [FORCE] [ABORT]",
     .summary = "Syncs the log, saves if due, and ends the server."},
};

const CommandFamily shutdown_commands = {"server", 0, commands, COUNT_OF(commands)};

static void onSignal(int number) {
    int saved_errno = errno;
    received_signal = number;
    eventfd_write(signal_event, 1);
    errno = saved_errno;
}

static void actOnSignal(void *context) {
    (void)context;
    bool is_interrupt = received_signal == SIGINT;
    unsigned bits = is_interrupt ? server_settings.shutdown_on_sigint : server_settings.shutdown_on_sigterm;
    serverLog(LEVEL_WARNING, "Received %s, shutting down...", is_interrupt ? "SIGINT" : "SIGTERM");
    shutDown((ShutdownOptions){
        .save = bits & SIGNAL_SHUTDOWN_SAVE,
        .nosave = bits & SIGNAL_SHUTDOWN_NOSAVE,
        /* Who presses Ctrl-C again has waited long enough. */
        .now = (bits & SIGNAL_SHUTDOWN_NOW) || (is_interrupt && delayed.is_waiting),
        .force = bits & SIGNAL_SHUTDOWN_FORCE,
    });
}

/* Timers run outside long jobs, so a running script ends first. A load need not. */
static void onSignalEvent(int fd, void *context) {
    static AeTimer timer;
    eventfd_t count;
    eventfd_read(fd, &count);
    if (loadingIsActive()) {
        actOnSignal(context);
    } else {
        aeTimerStart(&timer, 0, actOnSignal, context);
    }
}

bool shutdownHandleSignals(void) {
    signal_event = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    if (signal_event < 0 || !aeCreateFileEvent(signal_event, AE_READABLE, onSignalEvent, NULL)) {
        serverLog(LEVEL_WARNING, "Cannot poll for signals: %s", strerror(errno));
        return false;
    }
    struct sigaction action = {.sa_handler = onSignal, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    return true;
}
