#include "aof/switch.h"

#include "aof/append/flush.h"
#include "aof/append/output.h"
#include "aof/folder/install.h"
#include "aof/folder/lock.h"
#include "aof/folder/outranked.h"
#include "aof/presence.h"
#include "aof/rewrite/rewrite.h"
#include "config/settings/aof.h"
#include "config/settings/rdb.h"
#include "os/log.h"
#include "rdb/provenance.h"
#include "store/events.h"

/* From this db_change_count on, the data is newer than the log that was turned off. A log that was at fault
 * may lack changes from before its end. */
static uint64_t newer_from_change = 1;
/* That log had been lost, so a file under its name is somebody else's work. */
static bool ended_lost;

/* A log that we never loaded says nothing about the data in memory, which came from the snapshot. */
static bool markUnrelatedLog(void) {
    const bool is_unrelated = fileExists(aof_settings.appendfilename) && !aofEndedLogHasName();
    return !is_unrelated || !fileExists(rdb_settings.dbfilename) || aofMarkOutranked(false);
}

void aofTurnOn(void) {
    serverLog(LEVEL_NOTICE, "Turning the log on. It protects the data once its first rewrite has ended.");
    (void)markUnrelatedLog();
    provenanceWriteDown();
    aofChangeState(AOF_WAIT_REWRITE);
    aofAppendToSpool(-1);
    aofRewriteSchedule();
}

void aofTurnOff(void) {
    if (aofState() == AOF_OFF) {
        return;
    }
    aofRewriteCancel();
    aofCheckPresence();
    const bool is_complete = aofFlushAndClose();
    if (aofState() != AOF_WAIT_REWRITE) {
        newer_from_change = is_complete ? db_change_count + 1 : db_change_count;
        ended_lost = aofFault() == AOF_FAULT_LOST;
    }
    aofNoteEndedLog(aofOutputExpendable());
    aofChangeState(AOF_OFF);
    aofRewriteUnschedule(); /* a failure just now has scheduled another */
    aofStopAppending();
    aofUnlockIfOff();
    serverLog(LEVEL_NOTICE, "The log is off");
}

bool aofNoteSnapshotSaved(uint64_t change_count) {
    const bool is_off = aofState() == AOF_OFF || aofState() == AOF_WAIT_REWRITE;
    const bool is_newer = is_off && change_count >= newer_from_change;
    if (is_newer && aofEndedLogHasName()) {
        return aofMarkOutranked(true);
    }
    const bool may_be_unrelated = aofState() == AOF_WAIT_REWRITE || (is_newer && ended_lost);
    return !may_be_unrelated || markUnrelatedLog();
}
