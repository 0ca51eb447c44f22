#pragma once

/* Prints a line of news on standard error, after the time. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
