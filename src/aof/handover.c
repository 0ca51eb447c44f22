#include "aof/handover.h"

#include "aof/aof.h"
#include "aof/output.h"
#include "aof/sync.h"
#include "net/gate.h"
#include "os/bio.h"
#include "os/latency.h"

#include <errno.h>
#include <stdatomic.h>

enum {
    LOOP_COPY_BYTES = 256 * 1024,
    /* Writers that outrun the copying must not put the end off for ever. */
    MAX_ROUNDS = 64,
    /* Early rounds sync what they copied, to keep the last sync short: under always, writers wait for it. */
    SYNCED_ROUNDS = 4,
    SYNCED_ROUND_BYTES = 4 << 20,
    COPY_STEP = 8 << 20,
};

typedef enum Step {
    STEP_NONE,
    STEP_COPYING,
    STEP_FOLLOWING,
    STEP_INSTALLING,
} Step;

/* Belongs to the thread, with the draft, from submission to completion. */
typedef struct Round {
    int from;
    uint64_t offset;
    uint64_t length;
    bool syncs;
    int error;
} Round;

static AofHandover handover;
static Step step;
static Round copy_round;
static int rounds;
static atomic_bool is_cancelled;

static void end(int error) {
    step = STEP_NONE;
    handover.ended(error);
}

/* With a backlog, the child may have got further than the live file. */
static uint64_t missingBytes(void) {
    return aofOutputWritten() > handover.stream_end ? aofOutputWritten() - handover.stream_end : 0;
}

static void planRound(void) {
    const AofFile *live = aofOutputLive();
    const uint64_t length = missingBytes();
    copy_round = (Round){
        .from = live->fd,
        .offset = aofFileOffset(live, handover.stream_end),
        .length = length,
        .syncs = rounds < SYNCED_ROUNDS && length > SYNCED_ROUND_BYTES,
    };
    handover.stream_end += length;
    rounds++;
}

static void copyRound(void *argument) {
    Round *round = argument;
    bool ok = true;
    for (uint64_t done = 0; ok && done < round->length && !is_cancelled; done += COPY_STEP) {
        const uint64_t length = round->length - done < COPY_STEP ? round->length - done : COPY_STEP;
        ok = aofDraftCopy(&handover.draft, round->from, round->offset + done, length);
    }
    ok = ok && (!round->syncs || is_cancelled || aofDraftSync(&handover.draft));
    round->error = ok ? 0 : errno;
}

static void follow(void) {
    const LatencyTimer timer = latencyStart();
    planRound();
    copy_round.syncs = false;
    handover.draft.syncs_as_it_grows = false;
    copyRound(&copy_round);
    latencyStop("aof-rewrite-diff-write", timer);
    if (copy_round.error != 0) {
        end(copy_round.error);
        return;
    }
    aofOutputAddSuccessor(
        (AofFile){.fd = handover.draft.fd, .size = handover.draft.size, .stream_end = handover.stream_end});
    step = STEP_FOLLOWING;
    if (aofState() != AOF_OFF) {
        gateSetEnabled(true); /* the promise must hold from the moment of the rename */
    }
}

static void catchUp(void);

static void onRoundDone(void *argument) {
    const Round *round = argument;
    if (is_cancelled) {
        return;
    }
    if (round->error != 0) {
        end(round->error);
    } else {
        catchUp();
    }
}

static void catchUp(void) {
    if (missingBytes() <= LOOP_COPY_BYTES || rounds == MAX_ROUNDS) {
        follow();
        return;
    }
    planRound();
    bioSubmit(BIO_GENERAL, copyRound, onRoundDone, &copy_round);
}

void aofHandoverBegin(AofHandover new_handover) {
    handover = new_handover;
    step = STEP_COPYING;
    rounds = 0;
    is_cancelled = false;
    catchUp();
}

static bool installDraft(int fd) {
    return aofInstall(handover.install, fd);
}

static void onInstallDone(int error) {
    latencyRecord("aof-rename", aofSyncStats().last_us);
    if (handover.install->renamed) {
        aofOutputPromoteSuccessor();
    } else {
        aofOutputForgetSuccessor();
    }
    end(error);
}

void aofHandoverInstall(void) {
    step = STEP_INSTALLING;
    aofSyncInBackground((AofSyncTask){.work = installDraft, .done = onInstallDone, .fd = handover.draft.fd});
}

bool aofHandoverAwaitsSync(void) {
    return step == STEP_FOLLOWING;
}

bool aofHandoverIsInstalling(void) {
    return step == STEP_INSTALLING;
}

void aofHandoverCancel(void) {
    if (step == STEP_COPYING) {
        is_cancelled = true;
        bioDrain(BIO_GENERAL);
    }
    aofOutputForgetSuccessor();
    step = STEP_NONE;
}
