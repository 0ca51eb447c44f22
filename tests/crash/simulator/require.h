#pragma once

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    EXIT_SIMULATOR_FAILED = 2
};

/* For what the simulator itself needs. Its failure says nothing about the server. */
static inline void require(bool succeeded, const char *doing) {
    if (!succeeded) {
        (void)fprintf(stderr, "crash-simulator: cannot %s: %s\n", doing, strerror(errno));
        _exit(EXIT_SIMULATOR_FAILED);
    }
}
