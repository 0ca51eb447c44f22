#include "server/promise.h"

#include "base/buffer.h"
#include "config/config.h"
#include "config/settings/aof.h"
#include "config/settings/rdb.h"
#include "config/settings/repl.h"
#include "os/log.h"

static void describeWithoutLog(Buffer *line) {
    bufferAppendText(line, "none, because appendonly is no. ");
    bufferAppendText(
        line, rdb_settings.save.count > 0
                  ? "A kill or a power cut loses every write since the last snapshot."
                  : "No snapshot is scheduled either, so any stop loses every write since the last SAVE.");
    bufferAppendText(line, " To keep them, set: appendonly yes.");
}

static void describePowerCut(Buffer *line) {
    if (aof_settings.appendfsync == AOF_FSYNC_NO) {
        bufferAppendText(line, "what the kernel had not written");
        return;
    }
    if (aof_settings.appendfsync == AOF_FSYNC_ALWAYS) {
        bufferAppendText(line, "none");
    } else if (aof_settings.aof_max_unsynced_seconds > 0) {
        bufferPrintf(line, "at most the last %d s", aof_settings.aof_max_unsynced_seconds);
    } else {
        bufferAppendText(line, "about a second, or more on a slow disk (aof-max-unsynced-seconds 0)");
    }
    if (aof_settings.no_appendfsync_on_rewrite) {
        bufferAppendText(line,
                         ", but any amount during a rewrite or snapshot (no-appendfsync-on-rewrite yes)");
    }
}

static void describeWithLog(Buffer *line) {
    bufferPrintf(line, "with appendfsync %s, a kill loses no acknowledged write, and a power cut loses ",
                 configChoiceName("appendfsync"));
    describePowerCut(line);
    bufferAppendByte(line, '.');
    if (!aof_settings.aof_checksum) {
        bufferAppendText(line, " Damage to the log can go unnoticed (aof-checksum no).");
    }
}

/* A replica says this too, since it is what holds once it has been promoted. */
static void describeFailover(Buffer *line) {
    if (repl_settings.min_replicas_to_ack > 0) {
        bufferPrintf(
            line,
            " A primary answers a write only once %d of its replicas have logged it (min-replicas-to-ack).",
            repl_settings.min_replicas_to_ack);
    } else {
        bufferAppendText(line, " A failover loses what had not reached the replica (min-replicas-to-ack 0).");
    }
}

void promiseLog(void) {
    Buffer line = {0};
    if (aof_settings.appendonly) {
        describeWithLog(&line);
    } else {
        describeWithoutLog(&line);
    }
    describeFailover(&line);
    serverLog(aof_settings.appendonly ? LEVEL_NOTICE : LEVEL_WARNING, "Promise: %s", bufferText(&line));
    bufferFree(&line);
}
