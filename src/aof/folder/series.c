#include "aof/folder/series.h"

#include "number/number.h"
#include "os/bio.h"
#include "os/folder.h"

#include <stdio.h>

typedef struct Search {
    char prefix[FILE_PATH_SIZE];
    uint64_t newest;
    uint64_t remove_through;
} Search;

static void visit(const char *path, const char *name, void *context) {
    Search *search = context;
    int64_t number = 0;
    if (!sliceStartsWith(sliceOf(name), sliceOf(search->prefix)) ||
        !parseInt64(sliceOf(name + strlen(search->prefix)), &number) || number <= 0) {
        return;
    }
    if ((uint64_t)number > search->newest) {
        search->newest = (uint64_t)number;
    }
    if ((uint64_t)number <= search->remove_through) {
        bioRemoveFile(path);
    }
}

/* Returns the newest one's number, or 0. */
static uint64_t scan(AofSeries series, uint64_t remove_through) {
    Search search = {.remove_through = remove_through};
    (void)snprintf(search.prefix, sizeof search.prefix, "%.4000s.%s-", fileBaseName(series.path),
                   series.label);
    (void)folderVisitSiblings(series.path, visit, &search);
    return search.newest;
}

static void nameOf(AofSeries series, uint64_t number, char name[static FILE_PATH_SIZE]) {
    (void)snprintf(name, FILE_PATH_SIZE, "%.4000s.%s-%llu", series.path, series.label,
                   (unsigned long long)number);
}

bool aofSeriesNameFor(AofSeries series, const FileStatus *file, char name[static FILE_PATH_SIZE]) {
    const uint64_t newest = scan(series, 0);
    FileStatus status;
    nameOf(series, newest, name);
    if (fileStatusOfPath(name, &status) && fileIsSame(file, &status)) {
        return false;
    }
    nameOf(series, newest + 1, name);
    return true;
}

void aofSeriesPrune(AofSeries series, uint64_t kept) {
    const uint64_t newest = scan(series, 0);
    if (newest > kept) {
        (void)scan(series, newest - kept);
    }
}
