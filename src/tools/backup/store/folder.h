/* A backup folder. Functions that change it exit with a message when they fail.
 *
 *     FORMAT                 "redoubt-backup 1"
 *     chain-N/snapshot.rdb   as the server sent it
 *     chain-N/writes.aof     the later writes, in the log's format
 *
 * A chain is made, and removed, under a temporary name, so one that has its own is whole. */
#pragma once

#include "os/file.h"

#define CHAIN_PREFIX "chain-"
#define CHAIN_SNAPSHOT "snapshot.rdb"
#define CHAIN_LOG "writes.aof"

typedef struct Path {
    char text[FILE_PATH_SIZE];
} Path;

Path pathIn(const char *folder, const char *name);
Path pathNumbered(const char *folder, const char *prefix, uint64_t number);

typedef struct Numbers {
    uint64_t *items;
    size_t count;
} Numbers;

/* The N of each entry PREFIX N, in ascending order. The caller gives `items` to memFree. */
Numbers folderNumbers(const char *folder, const char *prefix);

/* Exits if the folder holds anything of value. A missing one does not. */
void folderRequireEmpty(const char *folder, const char *advice);

/* Durably creates the folder unless it exists, and returns whether it did. */
bool folderCreate(const char *folder);

/* Exits if it is one of a later version. */
bool isBackupFolder(const char *folder);

/* Makes a missing or empty folder a backup folder, and clears away what dead processes have left in one. */
void backupFolderPrepare(const char *folder);

/* Returns the lock of the folder's one follower. */
int backupFolderLock(const char *folder);

/* A process has one draft at a time. It is removed by partialRemoveAll, and when the process ends. */
Path chainDraftBegin(const char *folder);

/* Its files have been synced. Returns the chain's number. */
uint64_t chainDraftCommit(const char *folder, const char *draft);

/* Returns false with errno set. */
bool chainRemove(const char *folder, uint64_t number);
