#include "dispatch/log_guards.h"

#include "aof/append/flush.h"
#include "aof/state.h"
#include "config/settings/aof.h"
#include "dispatch/guard.h"
#include "net/gate.h"
#include "os/ae.h"

static bool guards_faults;
static bool guards_pressure;

static GuardVerdict refuseWritesOnFault(Client *client, unsigned flags, Buffer *error) {
    (void)client;
    if (!(flags & CMD_WRITE) || !aofWriteRefusal()) {
        return GUARD_PASS;
    }
    bufferAppendText(error, aofWriteRefusal());
    return GUARD_REFUSE;
}

static GuardVerdict postponeWritesUnderPressure(Client *client, unsigned flags, Buffer *error) {
    (void)client;
    (void)error;
    return flags & (CMD_WRITE | CMD_MAY_REPLICATE) ? GUARD_POSTPONE : GUARD_PASS;
}

void logGuardsUpdate(void) {
    /* A fault can last for hours, and only `always` promises that no client sees an unlogged write. */
    gateWaiveForReaders(aofWriteRefusal() != NULL && aof_settings.appendfsync != AOF_FSYNC_ALWAYS);
    if (guards_faults != (aofWriteRefusal() != NULL)) {
        guards_faults = !guards_faults;
        guardSet(GUARD_LOG_FAULT, guards_faults ? refuseWritesOnFault : NULL);
    }
    if (guards_pressure != aofIsCongested()) {
        guards_pressure = !guards_pressure;
        guardSet(GUARD_LOG_PRESSURE, guards_pressure ? postponeWritesUnderPressure : NULL);
        aeSkipNextSleep();
    }
}
