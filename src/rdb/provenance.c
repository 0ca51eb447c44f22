#include "rdb/provenance.h"

#include <stdio.h>

#include "config/settings/aof.h"
#include "config/settings/rdb.h"
#include "os/folder.h"
#include "os/log.h"

#define RECORD_HEADER "redoubt-saved 1\n"

static struct {
    FileStatus folder;
    Buffer name;
    Buffer record; /* of the known snapshot, or empty */
} known;

static const char *recordPath(char path[static FILE_PATH_SIZE]) {
    (void)snprintf(path, FILE_PATH_SIZE, "%s.saved", rdb_settings.dbfilename);
    return path;
}

static bool describeSnapshot(Buffer *record) {
    bufferAppendText(record, RECORD_HEADER);
    return folderDescribeFile(rdb_settings.dbfilename, record, &(FileStatus){0});
}

static void forget(void) {
    (void)fileStatusOfPath(".", &known.folder);
    known.name.length = 0;
    bufferAppendText(&known.name, rdb_settings.dbfilename);
    known.record.length = 0;
}

/* One that cannot be read may be of value too. */
static bool hasStranger(void) {
    FileStatus status;
    if (!sliceEquals(bufferSlice(&known.name), sliceOf(rdb_settings.dbfilename)) ||
        !fileStatusOfPath(".", &status) || !fileIsSame(&status, &known.folder) ||
        !fileStatusOfPath(rdb_settings.dbfilename, &status) || !status.is_regular || status.size == 0) {
        return false;
    }
    Buffer present = {0};
    const bool is_known =
        describeSnapshot(&present) && sliceEquals(bufferSlice(&present), bufferSlice(&known.record));
    bufferFree(&present);
    return !is_known;
}

bool provenanceRecall(void) {
    char path[FILE_PATH_SIZE];
    forget();
    (void)folderRemoveLeftovers(recordPath(path), false);
    (void)fileReadWhole(path, FILE_PATH_SIZE, &known.record);
    return !hasStranger();
}

void provenanceClaim(void) {
    forget();
    (void)describeSnapshot(&known.record);
}

/* Without the record a snapshot is kept needlessly, which is no reason to fail a save. */
void provenanceRecord(void) {
    char path[FILE_PATH_SIZE];
    provenanceClaim();
    if (aof_settings.appendonly) {
        (void)folderWriteFile(recordPath(path), bufferSlice(&known.record));
    }
}

/* A second name leaves no moment without a snapshot. The save's sync of the folder covers it. */
bool provenanceKeepStranger(void) {
    const char *path = rdb_settings.dbfilename;
    char kept[FILE_PATH_SIZE];
    if (!hasStranger()) {
        return true;
    }
    folderUnusedPath(kept, path, "found");
    if (!fileLink(path, kept) && !fileRename(path, kept)) {
        return false;
    }
    serverLog(LEVEL_WARNING, "%s was not saved by this server, so it is kept as %s", path, kept);
    return true;
}
