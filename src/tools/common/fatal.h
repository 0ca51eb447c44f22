#pragma once

extern int fatal_status; /* 1 unless the program sets another */

/* Prints a line on standard error and exits. */
_Noreturn void fatal(const char *format, ...) __attribute__((format(printf, 1, 2)));
