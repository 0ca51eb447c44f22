#include "aof/rewrite/handover.h"

#include "aof/append/output.h"
#include "aof/append/sync.h"
#include "aof/limits.h"
#include "aof/state.h"
#include "os/bio.h"
#include "os/latency.h"

#include <errno.h>
#include <stdatomic.h>

enum {
    /* Writers that outrun the copying must not put the end off for ever. */
    MAX_ROUNDS = 64,
    /* Early rounds sync what they copied, to keep the last sync short: under always, writers wait for it. */
    SYNCED_ROUNDS = 4,
};

/* Belongs to the thread, with the draft, from submission to completion. */
typedef struct Round {
    int from;
    uint64_t offset;
    uint64_t length;
    bool syncs;
    int error;
} Round;

static AofHandover handover;
static AofHandoverStep step;
static Round copy_round;
static int rounds;
static atomic_bool is_cancelled;

static void end(int error) {
    step = AOF_HANDOVER_NONE;
    handover.ended(error);
}

/* With bytes pending, the child may have got further than the live file. */
static uint64_t missingBytes(void) {
    return aofOutputWritten() > handover.stream_end ? aofOutputWritten() - handover.stream_end : 0;
}

static void planRound(void) {
    const AofFile *live = aofOutputLive();
    const uint64_t length = missingBytes();
    copy_round = (Round){
        .from = live->fd,
        .offset = aofFileOffset(live, aofOutputWritten() - length),
        .length = length,
        .syncs = rounds < SYNCED_ROUNDS && length > aof_limits.handover_sync_bytes,
    };
    handover.stream_end += length;
    rounds++;
}

static void copyRound(void *argument) {
    Round *round = argument;
    const uint64_t longest = aof_limits.handover_step_bytes;
    bool ok = true;
    for (uint64_t done = 0; ok && done < round->length && !is_cancelled; done += longest) {
        const uint64_t length = round->length - done < longest ? round->length - done : longest;
        ok = aofDraftCopy(&handover.draft, round->from, round->offset + done, length);
    }
    ok = ok && (!round->syncs || is_cancelled || aofDraftSync(&handover.draft));
    round->error = ok ? 0 : errno;
}

static bool installDraft(int fd) {
    return aofInstall(handover.install, fd);
}

static bool installDraftClosed(int fd) {
    aofOutputAwait();
    aofOutputDropReserve();
    return aofInstallClosed(handover.install, fd, aofOutputLive()->fd);
}

static void endInstall(int error) {
    latencyRecord("aof-rename", aofSyncStats().last_us);
    if (handover.install->renamed) {
        aofOutputPromoteSuccessor();
    } else {
        aofOutputForgetSuccessor();
    }
    end(error);
}

static void onInstallDone(int error) {
    if (!handover.install->renamed && fileRenameWantsClosed(error)) {
        aofSyncOnLoop((AofSyncTask){.work = installDraftClosed, .done = endInstall, .fd = handover.draft.fd});
    } else {
        endInstall(error);
    }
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
    step = AOF_HANDOVER_FOLLOWING;
    if (aofState() == AOF_WAIT_REWRITE) {
        aofChangeState(AOF_WAIT_INSTALL);
    }
    aofSyncEnqueue((AofSyncTask){.work = installDraft, .done = onInstallDone, .fd = handover.draft.fd});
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
    if (missingBytes() <= aof_limits.handover_loop_bytes || rounds == MAX_ROUNDS) {
        follow();
        return;
    }
    planRound();
    bioSubmit(BIO_GENERAL, copyRound, onRoundDone, &copy_round);
}

void aofHandoverBegin(AofHandover new_handover) {
    ASSERT(step == AOF_HANDOVER_NONE);
    handover = new_handover;
    step = AOF_HANDOVER_COPYING;
    rounds = 0;
    is_cancelled = false;
    catchUp();
}

AofHandoverStep aofHandoverStep(void) {
    return step == AOF_HANDOVER_FOLLOWING && !aofSyncHasQueued() ? AOF_HANDOVER_INSTALLING : step;
}

void aofHandoverCancel(void) {
    ASSERT(aofHandoverStep() != AOF_HANDOVER_INSTALLING);
    if (step == AOF_HANDOVER_COPYING) {
        is_cancelled = true;
        bioDrain(BIO_GENERAL);
    }
    aofSyncDropQueued();
    aofOutputForgetSuccessor();
    step = AOF_HANDOVER_NONE;
}
