/* Whatever can be restored, seen as chains. A chain is some data and the writes that followed it:
 *
 *     in a backup folder   a snapshot and a log
 *     in a data folder     a log, which begins with its own base; or else the snapshot alone */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct Chain {
    char *name;     /* the path by which people know it */
    char *snapshot; /* either may be NULL */
    char *log;
    uint64_t number;
    int pinned_log; /* a descriptor of a log that a running server may replace, or -1 */
} Chain;

typedef struct Source {
    const char *path;
    Chain *chains; /* the oldest first */
    size_t count;
    char *unused_snapshot; /* beside the logs of a data folder, or NULL */
} Source;

/* Exits with a message unless the path is a source. Only a backup folder can be without chains. */
Source sourceOpen(const char *path);
void sourceClose(Source *source);
