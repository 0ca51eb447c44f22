/* An outranked ancestor waits as NAME.superseded until the snapshot has proved sound and the new log is
 * there. */
#include "aof/folder/outranked.h"

#include "aof/folder/kept.h"
#include "config/settings/aof.h"
#include "os/bio.h"
#include "os/folder.h"
#include "os/log.h"

#include <errno.h>

static bool describeLog(bool is_ancestor, Buffer *text) {
    bufferPrintf(text, "redoubt-outranked 1 %s\n", is_ancestor ? "ancestor" : "unrelated");
    return folderDescribeFile(aof_settings.appendfilename, text, &(FileStatus){0});
}

static bool isMarked(bool is_ancestor) {
    char mark[FILE_PATH_SIZE];
    Buffer expected = {0};
    Buffer found = {0};
    const bool is_marked = fileReadWhole(aofSiblingPath(mark, "outranked"), FILE_PATH_SIZE, &found) &&
                           describeLog(is_ancestor, &expected) &&
                           sliceEquals(bufferSlice(&found), bufferSlice(&expected));
    bufferFree(&expected);
    bufferFree(&found);
    return is_marked;
}

void aofMarkOutranked(bool is_ancestor) {
    char mark[FILE_PATH_SIZE];
    aofSiblingPath(mark, "outranked");
    Buffer text = {0};
    if (!describeLog(is_ancestor, &text) || !folderWriteFile(mark, bufferSlice(&text))) {
        serverLog(LEVEL_WARNING,
                  "Cannot write %s: %s. A start with appendonly yes would load %s, which is older than the "
                  "snapshot. Move it away, or turn the log on.",
                  mark, strerror(errno), aof_settings.appendfilename);
    }
    bufferFree(&text);
}

static bool removeMark(void) {
    char mark[FILE_PATH_SIZE];
    return !fileExists(aofSiblingPath(mark, "outranked")) || (fileRemove(mark) && fileSyncFolderOf(mark));
}

/* Release 1.0 also set a log aside under this name, while the log was being turned on, and left nothing but
 * the files' times to go by. As they may mislead, the log is kept whichever wins. */
static bool settleSuperseded(const char *superseded, const char *snapshot_path) {
    const char *path = aof_settings.appendfilename;
    char mark[FILE_PATH_SIZE];
    FileStatus log;
    FileStatus snapshot;
    if (!fileStatusOfPath(superseded, &log)) {
        return true;
    }
    if (fileExists(path)) {
        return fileSyncFolderOf(path) && fileRemove(superseded);
    }
    if (!fileExists(aofSiblingPath(mark, "outranked")) && fileStatusOfPath(snapshot_path, &snapshot) &&
        snapshot.modified_ns >= log.modified_ns) {
        return aofKeepAsFound(superseded);
    }
    return fileRename(superseded, path) && fileSyncFolderOf(path);
}

bool aofSettleOutranked(const char *snapshot_path) {
    const char *path = aof_settings.appendfilename;
    char mark[FILE_PATH_SIZE];
    char superseded[FILE_PATH_SIZE];
    (void)folderRemoveLeftovers(aofSiblingPath(mark, "outranked"), false);
    if (!settleSuperseded(aofSiblingPath(superseded, "superseded"), snapshot_path)) {
        return false;
    }
    const bool is_ancestor = isMarked(true);
    if (!fileExists(snapshot_path) || (!is_ancestor && !isMarked(false))) {
        return removeMark();
    }
    serverLog(LEVEL_WARNING, "%s is not loaded, because the log was off and %s has newer data", path,
              snapshot_path);
    return (is_ancestor ? fileRename(path, superseded) : aofKeepAsFound(path)) && fileSyncFolderOf(path);
}

void aofClearOutranked(bool keeps_generation) {
    char superseded[FILE_PATH_SIZE];
    if (fileExists(aofSiblingPath(superseded, "superseded")) &&
        !(keeps_generation && aofKeepAsGeneration(superseded))) {
        bioRemoveFile(superseded);
    }
    (void)removeMark();
}
