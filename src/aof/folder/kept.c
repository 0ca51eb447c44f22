#include "aof/folder/kept.h"

#include "aof/folder/series.h"
#include "config/settings/aof.h"
#include "os/folder.h"
#include "os/log.h"

#include <stdio.h>

const char *aofSiblingPath(char path[static FILE_PATH_SIZE], const char *suffix) {
    (void)snprintf(path, FILE_PATH_SIZE, "%.4000s.%s", aof_settings.appendfilename, suffix);
    return path;
}

bool aofKeepAsFound(const char *file) {
    char kept[FILE_PATH_SIZE];
    folderUnusedPath(kept, aof_settings.appendfilename, "found");
    if (!fileRename(file, kept)) {
        return false;
    }
    serverLog(LEVEL_WARNING,
              "The file that was found under the name %s is kept as %s. Delete it if nobody needs it.",
              aof_settings.appendfilename, kept);
    return true;
}

static AofSeries generations(void) {
    return (AofSeries){.path = aof_settings.appendfilename, .label = "old"};
}

static bool keepGeneration(const char *file, bool (*give_name)(const char *from, const char *to)) {
    FileStatus status;
    char name[FILE_PATH_SIZE];
    return fileStatusOfPath(file, &status) &&
           (!aofSeriesNameFor(generations(), &status, name) || give_name(file, name));
}

bool aofLinkAsGeneration(const char *file) {
    return keepGeneration(file, fileLink);
}

bool aofKeepAsGeneration(const char *file) {
    return keepGeneration(file, fileRename);
}

void aofPruneGenerations(uint64_t kept) {
    if (kept > 0) {
        aofSeriesPrune(generations(), kept);
    }
}
