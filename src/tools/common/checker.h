/* What redoubt-check-aof and redoubt-check-rdb have in common. */
#pragma once

#include "os/file.h"
#include "rdb/load.h"

typedef enum ExitStatus {
    STATUS_SOUND = 0,
    STATUS_REFUSED = 1,
    STATUS_NOT_DONE = 2,
    STATUS_TORN = 3,
} ExitStatus;

/* Answers --help and --version, and returns whether it did. */
bool checkerAnswersAtOnce(int argc, char **argv, const char *name, const char *usage);

/* Sets up the parts of the server that its readers need. Directives must be set before. */
void checkerStart(void);

/* Opens a regular file for reading, or says why it cannot and returns -1. */
int checkerOpen(const char *path, FileStatus *status);

/* Loads the snapshot at the start of a file as the server would, showing the progress. */
bool checkerLoadSnapshot(int fd, uint64_t file_size, bool fills_file, RdbLoadResult *result);

/* Prints a line on standard error, and returns STATUS_NOT_DONE. */
ExitStatus checkerGiveUp(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Asks on standard output, and reads a line. Anything but "y" or "yes" is a no, as is the end of input. */
bool checkerConfirms(const char *question);
