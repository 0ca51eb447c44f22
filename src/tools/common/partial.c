#include "tools/common/partial.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/count_of.h"
#include "os/assert.h"
#include "os/file.h"

enum {
    MOST_PATHS = 3
};

static char paths[MOST_PATHS][FILE_PATH_SIZE];
static volatile sig_atomic_t path_count;

void partialRemoveAll(void) {
    for (; path_count > 0; path_count--) {
        if (unlink(paths[path_count - 1]) != 0) {
            (void)rmdir(paths[path_count - 1]);
        }
    }
}

static void removeAndDie(int signal_number) {
    partialRemoveAll();
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

static void catchEndings(void) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGABRT};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        struct sigaction present;
        if (sigaction(signals[i], NULL, &present) == 0 && present.sa_handler == SIG_DFL) {
            signal(signals[i], removeAndDie);
        }
    }
    atexit(partialRemoveAll);
}

void partialAdd(const char *path) {
    static bool is_catching;
    if (!is_catching) {
        catchEndings();
        is_catching = true;
    }
    ASSERT(path_count < MOST_PATHS);
    (void)snprintf(paths[path_count], FILE_PATH_SIZE, "%s", path);
    path_count++;
}
