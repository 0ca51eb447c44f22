/* SAVE, BGSAVE, LASTSAVE and DEBUG RELOAD. */
#include <errno.h>

#include "config/settings/rdb.h"
#include "dispatch/call.h"
#include "dispatch/loading.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "os/child.h"
#include "os/file.h"
#include "rdb/snapshot.h"

static bool checkNoSaveIsRunning(Client *client) {
    if (childKind() != CHILD_SNAPSHOT) {
        return true;
    }
    replyError(client, "ERR Background save already in progress");
    return false;
}

static bool saveOrExplain(Client *client) {
    if (snapshotSave()) {
        return true;
    }
    replyError(client, "ERR cannot save the snapshot: %s", strerror(errno));
    return false;
}

static void saveCommand(Client *client) {
    if (checkNoSaveIsRunning(client) && saveOrExplain(client)) {
        replyOk(client);
    }
}

static void cancelSave(Client *client) {
    if (childKind() == CHILD_SNAPSHOT) {
        childCancel();
        replyStatus(client, "Background saving cancelled");
    } else if (snapshotUnschedule()) {
        replyStatus(client, "Scheduled background saving cancelled");
    } else {
        replyError(client, "ERR Background saving is currently not in progress or scheduled");
    }
}

static void bgsaveCommand(Client *client) {
    if (client->argc == 2 && sliceIs(client->argv[1], "cancel")) {
        cancelSave(client);
        return;
    }
    bool may_wait = client->argc == 2 && sliceIs(client->argv[1], "schedule");
    if (client->argc > 1 && !may_wait) {
        replySyntaxError(client);
        return;
    }
    if (!checkNoSaveIsRunning(client)) {
        return;
    }
    /* A fork inside a transaction would save half of it. */
    if (dispatchIsNested() || (childIsActive() && may_wait)) {
        snapshotSchedule();
        replyStatus(client, "Background saving scheduled");
    } else if (childIsActive()) {
        replyError(client, "ERR Another child process is active (AOF?): can't BGSAVE right now. Use BGSAVE "
                           "SCHEDULE in order to schedule a BGSAVE whenever possible.");
    } else if (snapshotSaveInBackground(NULL, NULL)) {
        replyStatus(client, "Background saving started");
    } else {
        replyError(client, "ERR cannot save in the background: %s", strerror(errno));
    }
}

static void lastsaveCommand(Client *client) {
    replyInteger(client, snapshotLastSaveTime());
}

typedef struct ReloadOptions {
    bool saves;
    bool flushes;
    bool merges;
} ReloadOptions;

static bool parseReloadOptions(Client *client, ReloadOptions *options) {
    *options = (ReloadOptions){.saves = true, .flushes = true};
    for (size_t i = 2; i < client->argc; i++) {
        if (sliceIs(client->argv[i], "nosave")) {
            options->saves = false;
        } else if (sliceIs(client->argv[i], "noflush")) {
            options->flushes = false;
        } else if (sliceIs(client->argv[i], "merge")) {
            options->merges = true;
        } else {
            replyError(client, "ERR DEBUG RELOAD only supports the MERGE, NOFLUSH and NOSAVE options.");
            return false;
        }
    }
    return true;
}

/* Keys that are due are loaded too: they must leave through expiry, which tells the log and the replicas. */
static bool reload(const ReloadOptions *options) {
    FileStatus status = {0};
    fileStatusOfPath(rdb_settings.dbfilename, &status);
    Db *spares = options->flushes ? dbCreateSpares() : NULL;
    loadingBegin(status.size);
    bool loaded = snapshotLoad(
        &(RdbLoadOptions){.databases = spares, .replace_keys = options->merges, .progress = loadingProgress});
    loadingEnd();
    if (spares != NULL) {
        if (loaded) {
            dbSwapWithLive(spares);
            snapshotMarkClean();
        }
        dbFreeSpares(spares, false);
    }
    return loaded;
}

static void debugReloadCommand(Client *client) {
    ReloadOptions options;
    if (!parseReloadOptions(client, &options) || (options.saves && !saveOrExplain(client))) {
        return;
    }
    propagateNothing();
    if (reload(&options)) {
        replyOk(client);
    } else {
        replyError(client, "ERR Error trying to load the RDB dump, check server logs.");
    }
}

enum {
    SAVE_FLAGS = CMD_ADMIN | CMD_NOSCRIPT | CMD_NO_ASYNC_LOADING
};

static const Command commands[] = {
    {"save", saveCommand, 1, SAVE_FLAGS | CMD_NO_MULTI, .since = "1.0.0",
     .summary = "Writes a snapshot while all clients wait."},
    {"bgsave", bgsaveCommand, -1, SAVE_FLAGS, .since = "1.0.0", .syntax = "[SCHEDULE|CANCEL]",
     .summary = "Has a child process write a snapshot."},
    {"lastsave", lastsaveCommand, 1, CMD_LOADING | CMD_STALE | CMD_FAST, ACL_ADMIN | ACL_DANGEROUS,
     .since = "1.0.0", .tips = "nondeterministic_output",
     .summary = "Gives the Unix time at which the last snapshot was completed."},
    {"debug|reload", debugReloadCommand, -2, CMD_ADMIN | CMD_NOSCRIPT | CMD_STALE | CMD_PROTECTED,
     .since = "1.0.0", .syntax = "[MERGE] [NOFLUSH] [NOSAVE]",
     .summary = "Saves a snapshot and loads it in place of the data."},
};

const CommandFamily snapshot_commands = {"server", 0, commands, COUNT_OF(commands)};
