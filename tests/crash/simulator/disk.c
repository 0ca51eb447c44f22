#include "disk.h"

#include "array.h"
#include "require.h"

const char *changeAddedName(const Change *change) {
    switch (change->event->kind) {
    case EVENT_RENAME:
    case EVENT_LINK:
        return change->event->new_name;
    case EVENT_UNLINK:
        return NULL;
    default:
        return change->event->name;
    }
}

const char *changeRemovedName(const Change *change) {
    const EventKind kind = change->event->kind;
    return kind == EVENT_RENAME || kind == EVENT_UNLINK ? change->event->name : NULL;
}

/* The newest file with that number, since the kernel reuses them. */
static Buffer *changesOfInode(const Disk *disk, uint64_t inode) {
    DiskFile *files = ARRAY_ITEMS(DiskFile, &disk->files);
    size_t count = ARRAY_COUNT(DiskFile, &disk->files);
    while (count > 0 && files[count - 1].origin->inode != inode) {
        count--;
    }
    require(count > 0, "follow a file that was created behind the seam");
    return &files[count - 1].changes;
}

static size_t fileOfName(const Disk *disk, const char *name) {
    const Change *changes = ARRAY_ITEMS(Change, &disk->name_changes);
    for (size_t i = ARRAY_COUNT(Change, &disk->name_changes); i-- > 0;) {
        const char *added = changeAddedName(&changes[i]);
        if (added != NULL && strcmp(added, name) == 0) {
            return changes[i].file;
        }
    }
    require(false, "follow a name that was given behind the seam");
    return 0;
}

static void addFile(Disk *disk, const Event *event) {
    const Durability durability = event->kind == EVENT_FOUND ? CHANGE_DURABLE : CHANGE_UNSYNCED;
    ARRAY_APPEND(Change, &disk->name_changes, event, durability, ARRAY_COUNT(DiskFile, &disk->files));
    ARRAY_APPEND(DiskFile, &disk->files, .origin = event);
    if (event->kind == EVENT_FOUND) {
        Buffer *changes = changesOfInode(disk, event->inode);
        ARRAY_APPEND(Change, changes, .event = event, .durability = CHANGE_DURABLE);
    }
}

static void settle(Buffer *changes, const Event *sync, Durability outcome) {
    for (size_t i = 0; i < ARRAY_COUNT(Change, changes); i++) {
        Change *change = &ARRAY_ITEMS(Change, changes)[i];
        if (change->durability == CHANGE_UNSYNCED && change->event->step < sync->began_step) {
            change->durability = outcome;
        }
    }
}

void diskApply(Disk *disk, const Event *event) {
    switch (event->kind) {
    case EVENT_FOUND:
    case EVENT_CREATE:
        addFile(disk, event);
        break;
    case EVENT_WRITE:
    case EVENT_TRUNCATE:
        ARRAY_APPEND(Change, changesOfInode(disk, event->inode), .event = event);
        break;
    case EVENT_SYNC:
        settle(changesOfInode(disk, event->inode), event, CHANGE_DURABLE);
        break;
    case EVENT_FAILED_SYNC:
        settle(changesOfInode(disk, event->inode), event, CHANGE_DROPPED);
        break;
    case EVENT_FOLDER_SYNC:
        settle(&disk->name_changes, event, CHANGE_DURABLE);
        break;
    case EVENT_RENAME:
    case EVENT_LINK:
        ARRAY_APPEND(Change, &disk->name_changes, .event = event, .file = fileOfName(disk, event->name));
        break;
    case EVENT_UNLINK:
        ARRAY_APPEND(Change, &disk->name_changes, .event = event);
        break;
    default:
        break;
    }
}

void diskFree(Disk *disk) {
    for (size_t i = 0; i < ARRAY_COUNT(DiskFile, &disk->files); i++) {
        bufferFree(&ARRAY_ITEMS(DiskFile, &disk->files)[i].changes);
    }
    bufferFree(&disk->files);
    bufferFree(&disk->name_changes);
}
