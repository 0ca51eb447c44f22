/* One file of a log, opened for reading, with its preamble loaded. */
#pragma once

#include "os/file_window.h"
#include "tools/common/checker.h"

typedef struct LogFile {
    const char *path;
    const char *save_folder; /* for what is saved aside, or NULL for the log's own */
    int fd;
    size_t size;
    FileWindow window;
    RdbLoadResult preamble; /* its size, where the commands begin, is 0 if there is none */
} LogFile;

/* Says why, if the result is not STATUS_SOUND. Only then is there nothing to close. */
ExitStatus logFileOpen(LogFile *file, const char *path, const char *save_folder);
void logFileClose(LogFile *file);

/* The same in two steps, for a file that is open already. */
ExitStatus logFileAdopt(LogFile *file, const char *path, int fd);
ExitStatus logFileLoadPreamble(LogFile *file);

/* Durably copies the file from `offset` on to "PATH.LABEL-SECONDS", and says so. */
bool logFileSave(const LogFile *file, size_t offset, const char *label);
