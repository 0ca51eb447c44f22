#include "tools/common/checker.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "config/settings/server.h"
#include "os/clock.h"
#include "os/version.h"
#include "script/persistence.h"
#include "store/db.h"
#include "tools/common/progress.h"

bool checkerAnswersAtOnce(int argc, char **argv, const char *name, const char *usage) {
    const char *flag = argc == 2 ? argv[1] : "";
    if (strcmp(flag, "--help") == 0 || strcmp(flag, "-h") == 0) {
        fputs(usage, stdout);
        return true;
    }
    if (strcmp(flag, "--version") == 0 || strcmp(flag, "-v") == 0) {
        printf("%s " REDOUBT_VERSION "\n", name);
        return true;
    }
    return false;
}

void checkerStart(void) {
    clockRefresh();
    hashSeedRandomly();
    dbInit(server_settings.databases);
    scriptInstallSnapshotHooks();
}

int checkerOpen(const char *path, FileStatus *status) {
    /* Opening a named pipe would wait for its writer. */
    if (fileStatusOfPath(path, status) && !status->is_regular) {
        checkerGiveUp("Cannot read %s: it is not a regular file", path);
        return -1;
    }
    const int fd = fileOpen(path, FILE_READ);
    if (fd < 0 || !fileStatus(fd, status)) {
        checkerGiveUp("Cannot read %s: %s", path, strerror(errno));
        fileClose(fd);
        return -1;
    }
    return fd;
}

static void showProgress(void *context, uint64_t offset) {
    const uint64_t *file_size = context;
    progressShow(offset, *file_size, "bytes");
}

bool checkerLoadSnapshot(int fd, uint64_t file_size, bool fills_file, RdbLoadResult *result) {
    const RdbLoadOptions options = {
        .fills_input = fills_file,
        .progress = showProgress,
        .progress_context = &file_size,
    };
    const bool is_loaded = rdbLoadFromFile(fd, &options, result);
    progressClear();
    return is_loaded;
}

ExitStatus checkerGiveUp(const char *format, ...) {
    progressClear();
    fflush(stdout);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    return STATUS_NOT_DONE;
}

bool checkerConfirms(const char *question) {
    char line[16];
    printf("%s [y/N] ", question);
    fflush(stdout);
    if (fgets(line, sizeof line, stdin) == NULL) {
        putchar('\n');
        return false;
    }
    const Slice answer = {line, strcspn(line, "\r\n")};
    return sliceIs(answer, "y") || sliceIs(answer, "yes");
}
