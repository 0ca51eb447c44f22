/* An outranked ancestor waits as NAME.superseded until the snapshot has proved sound and the new log is
 * there. */
#include "aof/folder/outranked.h"

#include "aof/folder/kept.h"
#include "aof/folder/suspect.h"
#include "config/settings/aof.h"
#include "os/bio.h"
#include "os/folder.h"
#include "os/log.h"

#include <errno.h>

static bool describeLog(bool is_ancestor, Buffer *text) {
    bufferPrintf(text, "redoubt-outranked 1 %s\n", is_ancestor ? "ancestor" : "unrelated");
    return folderDescribeFile(aof_settings.appendfilename, text, &(FileStatus){0});
}

typedef enum Mark {
    MARK_VOID,
    MARK_ANCESTOR,
    MARK_UNRELATED,
    MARK_UNREADABLE, /* errno says why */
} Mark;

static Mark compareMark(Slice found, bool is_ancestor) {
    Buffer expected = {0};
    Mark mark = MARK_VOID;
    if (!describeLog(is_ancestor, &expected)) {
        mark = errno == ENOENT ? MARK_VOID : MARK_UNREADABLE;
    } else if (sliceEquals(found, bufferSlice(&expected))) {
        mark = is_ancestor ? MARK_ANCESTOR : MARK_UNRELATED;
    }
    bufferFree(&expected);
    return mark;
}

static Mark readMark(void) {
    char path[FILE_PATH_SIZE];
    Buffer found = {0};
    Mark mark = MARK_VOID;
    if (!fileReadWhole(aofSiblingPath(path, "outranked"), FILE_PATH_SIZE, &found)) {
        mark = errno == ENOENT || errno == EFBIG ? MARK_VOID : MARK_UNREADABLE;
    } else if (fileExists(aof_settings.appendfilename)) {
        mark = compareMark(bufferSlice(&found), true);
        mark = mark == MARK_VOID ? compareMark(bufferSlice(&found), false) : mark;
        /* After a failed sync, the disk need not hold what the mark describes. */
        mark = mark == MARK_VOID && aofIsSuspect() ? MARK_UNRELATED : mark;
    }
    bufferFree(&found);
    return mark;
}

bool aofMarkOutranked(bool is_ancestor) {
    char mark[FILE_PATH_SIZE];
    aofSiblingPath(mark, "outranked");
    Buffer text = {0};
    const bool is_marked = describeLog(is_ancestor, &text) && folderWriteFile(mark, bufferSlice(&text));
    if (!is_marked) {
        serverLog(LEVEL_WARNING,
                  "Cannot write %s: %s. A start with appendonly yes would load %s, which is older than the "
                  "snapshot. Move it away, or turn the log on.",
                  mark, strerror(errno), aof_settings.appendfilename);
    }
    bufferFree(&text);
    return is_marked;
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
    const Mark verdict = fileExists(snapshot_path) ? readMark() : MARK_VOID;
    if (verdict == MARK_VOID || verdict == MARK_UNREADABLE) {
        return verdict == MARK_VOID && removeMark();
    }
    serverLog(LEVEL_WARNING, "%s is not loaded, because the log was off and %s has newer data", path,
              snapshot_path);
    return (verdict == MARK_ANCESTOR ? fileRename(path, superseded) : aofKeepAsFound(path)) &&
           fileSyncFolderOf(path);
}

void aofClearOutranked(bool keeps_generation) {
    char superseded[FILE_PATH_SIZE];
    if (fileExists(aofSiblingPath(superseded, "superseded")) &&
        !(keeps_generation && aofKeepAsGeneration(superseded))) {
        bioRemoveFile(superseded);
    }
    (void)removeMark();
}
