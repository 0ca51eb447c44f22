/* Tells the primary that we are alive while the loop loads its snapshot. Syncing a large file or freeing the
 * old data can outlast repl-timeout in one step, so a thread sends the empty lines. */
#pragma once

/* Nothing else may write to the socket, or close it, until keepAliveStop. */
void keepAliveStart(int socket_fd);

/* Waits for the thread. Does nothing if there is none. */
void keepAliveStop(void);
