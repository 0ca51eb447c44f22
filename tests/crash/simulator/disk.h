/* The simulated disk: every change that a recording has made so far, and which of them are durable.
 *
 * A file's sync makes durable the writes and truncations that it had when the sync began, but not its name. A
 * folder's sync does the same for names. What a failed sync covered never becomes durable, because the kernel
 * marks those pages clean. */
#pragma once

#include "recording.h"

typedef enum Durability {
    CHANGE_UNSYNCED,
    CHANGE_DURABLE,
    CHANGE_DROPPED,
} Durability;

typedef struct Change {
    const Event *event;
    Durability durability;
    size_t file; /* that a change of name is about: an index into the disk's files */
} Change;

typedef struct DiskFile {
    const Event *origin;
    Buffer changes; /* of Change */
} DiskFile;

/* A zeroed Disk is empty. */
typedef struct Disk {
    Buffer files;        /* of DiskFile */
    Buffer name_changes; /* of Change */
} Disk;

/* The event must outlive the disk. */
void diskApply(Disk *disk, const Event *event);
void diskFree(Disk *disk);

/* The name that a change gives to its file, and the one that it removes. Either may be NULL. */
const char *changeAddedName(const Change *change);
const char *changeRemovedName(const Change *change);
