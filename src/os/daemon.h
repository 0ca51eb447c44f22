/* Running as a service: detaching, the pid file, and telling systemd how things stand. */
#pragma once

#include <stdbool.h>

/* Forks, and returns in the child, in a session of its own with its standard files on /dev/null. The parent
 * exits with 0 once the child calls daemonConfirmStart(), or with 1 if the child ends first. No thread may
 * exist yet. Returns false, with errno set, if it cannot fork. */
bool daemonDetach(void);
void daemonConfirmStart(void);

/* Returns false with errno set. */
bool daemonWritePidFile(const char *path);
void daemonRemovePidFile(void);

/* Sends lines such as "READY=1" to the socket in $NOTIFY_SOCKET. Returns false with errno set. */
bool daemonNotifySystemd(const char *state);
