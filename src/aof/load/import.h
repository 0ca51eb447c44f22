/* Moving in from Redis 7, whose log is a folder (`appenddirname`). The folder is only ever read.
 *
 * A record beside our log, APPENDFILENAME.imported, describes the folder as it was when we took over. It is
 * durable before our log is, so a log beside a folder that the record does not describe means that Redis has
 * run here since. */
#pragma once

#include "aof/load/load.h"
#include "base/buffer.h"
#include "os/file.h"

typedef enum RedisLogState {
    REDIS_LOG_ABSENT,
    REDIS_LOG_UNREADABLE, /* see `problem` */
    REDIS_LOG_UNSEEN,     /* never imported, or changed since */
    REDIS_LOG_IMPORTING,  /* as recorded by an import, which a crash may have cut short */
    REDIS_LOG_SUPERSEDED, /* as it was when our own log took its place */
} RedisLogState;

typedef struct RedisLog {
    RedisLogState state;
    char manifest_path[FILE_PATH_SIZE];
    uint64_t size;       /* of all its files */
    int64_t modified_ns; /* of the newest */
    Buffer description;  /* what the record holds */
    Buffer problem;
} RedisLog;

void redisLogInspect(RedisLog *log);
void redisLogFree(RedisLog *log);

/* Our log must not be on beside a folder that can be neither imported nor recorded as out of date. Logs why.
 */
bool redisLogRequireReadable(RedisLog *log);

/* Loads the folder's files and builds our log from them. Logs why it failed. */
bool redisLogImport(const RedisLog *log, const AofLoadOptions *options);

/* Records that the folder, as it is now, is out of date. Logs why it failed. */
bool redisLogSupersede(const RedisLog *log);

/* Takes that back, so that the folder has the state that `log` shows. */
void redisLogRestoreRecord(const RedisLog *log);

/* Removes what a crash left of an unfinished record. */
void redisLogRemoveLeftovers(void);
