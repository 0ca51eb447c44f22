#include "aof/presence.h"

#include "aof/append/output.h"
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
        return errno == ENOENT || errno == ESTALE ? "has been deleted or moved" : NULL;
    }
    if (!fileStatus(live->fd, &ours)) {
        return NULL;
    }
    if (!fileIsSame(&ours, &named)) {
        return "has been replaced by another file";
    }
    const bool may_be_longer = aofOutputIsBusy() || aofEndingIsOwed(&live->debt);
    const uint64_t size = aofReserveFileSize(&live->reserve, live->size);
    /* A write that is running may also cut the reserve off. */
    const bool is_changed = may_be_longer ? ours.size < live->size : ours.size != size;
    return is_changed || live->reserve.hides_change ? "has been changed by another program" : NULL;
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
    aofRestore(AOF_FAULT_LOST, 0);
}
