#include "tools/backup/restore/output.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "aof/format/draft.h"
#include "os/folder.h"
#include "rdb/save.h"
#include "tools/backup/store/folder.h"
#include "tools/common/fatal.h"
#include "tools/common/partial.h"
#include "tools/common/progress.h"

void outputCheckFolder(const char *folder) {
    if (folder[0] == '\0') {
        fatal("--output needs the name of a folder");
    }
    folderRequireEmpty(folder, "--output needs a new or empty folder, so that no data is overwritten.");
}

static bool writePiece(void *context, const void *data, size_t size) {
    AofDraft *draft = context;
    progressShow(draft->size, 0, "bytes written");
    return aofDraftWrite(draft, (Slice){data, size});
}

/* Root often restores into a folder that was made for the server's user, who must be able to read the file.
 */
static void giveToOwnerOf(const char *folder, int fd) {
    struct stat status;
    if (geteuid() == 0 && stat(folder, &status) == 0 && fchown(fd, status.st_uid, status.st_gid) != 0) {
        fprintf(stderr, "Cannot give the snapshot to the owner of %s: %s\n", folder, strerror(errno));
    }
}

void outputWriteFolder(const char *folder) {
    const Path target = pathIn(folder, "dump.rdb");
    char temporary[FILE_PATH_SIZE];
    if (folderCreate(folder)) {
        partialAdd(folder);
    }
    (void)folderRemoveLeftovers(target.text, false);
    folderTemporaryPath(temporary, "restore", target.text);
    partialAdd(temporary);
    AofDraft draft = {.fd = fileOpen(temporary, FILE_CREATE_NEW), .syncs_as_it_grows = true};
    if (draft.fd < 0 || !rdbSave((RdbSink){writePiece, &draft}, &(RdbSaveOptions){0})) {
        fatal("Cannot write %s: %s", target.text, strerror(errno));
    }
    giveToOwnerOf(folder, draft.fd);
    outputCheckFolder(folder);
    if (!fileCommit(draft.fd, temporary, target.text)) {
        fatal("Cannot write %s: %s", target.text, strerror(errno));
    }
    fileClose(draft.fd);
    progressClear();
}
