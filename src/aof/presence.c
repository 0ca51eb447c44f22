#include "aof/presence.h"

#include "aof/append/output.h"
#include "aof/format/repair.h"
#include "aof/rewrite/handover.h"
#include "aof/rewrite/rewrite.h"
#include "aof/state.h"
#include "config/settings/aof.h"
#include "os/log.h"

#include <errno.h>

/* NULL if all is well, or if we cannot tell. */
static const char *describeLoss(void) {
    const AofFile *live = aofOutputLive();
    FileStatus ours;
    FileStatus named;
    if (!fileStatusOfPath(aof_settings.appendfilename, &named)) {
        return errno == ENOENT ? "has been deleted or moved" : NULL;
    }
    if (!fileStatus(live->fd, &ours)) {
        return NULL;
    }
    if (!fileIsSame(&ours, &named)) {
        return "has been replaced by another file";
    }
    const bool may_be_longer = aofOutputIsBusy() || aofEndingIsOwed(&live->debt);
    const bool is_changed = ours.size < live->size || (ours.size > live->size && !may_be_longer);
    return is_changed ? "has been changed by another program" : NULL;
}

bool aofIsPresent(void) {
    return aofState() == AOF_ON && describeLoss() == NULL;
}

/* The restore will rename over whatever has the name now, which may be somebody's only copy. */
static void keepStranger(const char *path) {
    FileStatus status;
    char kept[FILE_PATH_SIZE];
    aofUnusedPath(kept, path, "found");
    if (fileStatusOfPath(path, &status) && status.size > 0 && fileLink(path, kept)) {
        serverLog(LEVEL_WARNING, "The file that was found under the name %s is kept as %s", path, kept);
    }
}

void aofCheckPresence(void) {
    /* During a handover the name may belong to either file. */
    const char *loss =
        aofState() == AOF_ON && aofHandoverStep() != AOF_HANDOVER_INSTALLING ? describeLoss() : NULL;
    if (!loss) {
        return;
    }
    serverLog(LEVEL_WARNING,
              "%s %s. Restoring it from memory; replies to writes wait until then. Do not kill the server "
              "meanwhile.",
              aof_settings.appendfilename, loss);
    keepStranger(aof_settings.appendfilename);
    aofRestore(AOF_FAULT_LOST, 0);
}
