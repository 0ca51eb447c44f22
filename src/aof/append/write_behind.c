#include "aof/append/write_behind.h"

#include "aof/append/output.h"
#include "aof/limits.h"
#include "aof/state.h"
#include "os/bio.h"
#include "os/file.h"

static bool keeps_cached;
static bool is_running;
static uint64_t done_position;

/* Belongs to the thread while it is running. */
static struct {
    int fd;
    uint64_t start;
    uint64_t end;
    bool drops;
} step;

/* Neither call waits for the disk. One that did would consume the error which the next sync has to see. */
static void runStep(void *unused) {
    (void)unused;
    fileStartWriteBack(step.fd, step.start, step.end - step.start);
    if (step.drops && step.start > 0) {
        fileDropCached(step.fd, step.start);
    }
}

static void onStepDone(void *unused) {
    (void)unused;
    is_running = false;
}

void aofWriteBehind(void) {
    const uint64_t fresh = aofOutputWritten() - done_position;
    if (fresh < aof_limits.write_behind_bytes || is_running || aofState() != AOF_ON) {
        return;
    }
    const AofFile *live = aofOutputLive();
    step.fd = live->fd;
    step.start = live->size > fresh ? live->size - fresh : 0;
    /* The last page is still being written. */
    step.end = live->size - live->size % FILE_SECTOR_SIZE;
    step.drops = !keeps_cached;
    done_position = aofOutputWritten();
    is_running = step.end > step.start;
    if (is_running) {
        /* The lane on which the file will be closed. */
        bioSubmit(BIO_CLOSE, runStep, onStepDone, NULL);
    }
}

void aofKeepCached(bool keeps) {
    keeps_cached = keeps;
}
