/* One file of a log, opened for reading, with its preamble loaded. */
#pragma once

#include "tools/common/checker.h"

typedef struct LogFile {
    const char *path;
    int fd;
    FileMap map;
    Slice bytes;
    RdbLoadResult preamble; /* its size, where the commands begin, is 0 if there is none */
} LogFile;

/* Says why, if the result is not STATUS_SOUND. Only then is there nothing to close. */
ExitStatus logFileOpen(LogFile *file, const char *path);
void logFileClose(LogFile *file);

/* Durably copies the file from `offset` on to "PATH.LABEL-SECONDS", and says so. */
bool logFileSave(const LogFile *file, size_t offset, const char *label);
