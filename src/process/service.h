/* The server as a service: daemonize, pidfile, supervised, and the crash report. */
#pragma once

#include <stdbool.h>

/* It may fork, so no thread may exist yet. False, with the cause logged, if the server cannot run. */
bool serviceStart(void);

/* Writes the pid file and lets a waiting parent exit, the first time that it is called. */
void serviceAnnounceOnce(void);

/* Tells the supervisor that the data is loaded. */
void serviceReady(void);
bool serviceIsReady(void);

void serviceStop(void);
const char *serviceSupervisorName(void);
