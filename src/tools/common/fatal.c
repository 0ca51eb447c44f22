#include "tools/common/fatal.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/common/progress.h"

int fatal_status = EXIT_FAILURE;

void fatal(const char *format, ...) {
    progressClear();
    fflush(stdout);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(fatal_status);
}
