/* follow: records a server's writes until it is told to stop.
 *
 * A new chain is begun on a second link while the first goes on, so no second is lost to the snapshot. */
#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os/clock.h"
#include "tools/backup/read/survey.h"
#include "tools/backup/record/probe.h"
#include "tools/backup/record/prune.h"
#include "tools/backup/record/recorder.h"
#include "tools/backup/record/say.h"
#include "tools/backup/tasks.h"
#include "tools/common/fatal.h"

enum {
    FIRST_RETRY_MS = 50,
    LONGEST_RETRY_MS = 5000,
    BASE_RETRY_SECONDS = 60,
    PRUNE_INTERVAL_SECONDS = 3600,
    CLOCK_STEP_WAITED_OUT_SECONDS = 10,
};

typedef struct Follower {
    const BackupOptions *options;
    int lock;
    Recorder present;
    Recorder successor; /* its link is down unless a new chain is being begun */
    Probe probe;
    int64_t second;
    int64_t retry_at_ms;
    int64_t retry_delay_ms;
    int64_t next_base_attempt;
    int64_t next_prune;
    pid_t pruner; /* or 0 */
} Follower;

static volatile sig_atomic_t is_stopping;

static void stop(int signal_number) {
    (void)signal_number;
    is_stopping = 1;
}

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

/* Returns false for a chain that `take` made. A damaged one is not added to. */
static bool resumeIfFollowed(Journal *journal, const Chain *chain) {
    Survey survey = surveyChain(chain, NOT_GIVEN, stderr);
    const bool is_followed = surveyIsFollowed(&survey);
    if (is_followed && !survey.is_damaged && chainSnapshotMatches(chain, survey.seal)) {
        *journal = (Journal){.chain = chain->number,
                             .started = chainStartTime(chain),
                             .path = pathIn(chain->name, CHAIN_LOG),
                             .file.size = survey.log_end,
                             .format = survey.format,
                             .time = survey.last_time,
                             .point = survey.point};
        journalResume(journal);
    }
    const bool ends_search = is_followed || survey.is_damaged;
    surveyFree(&survey);
    return ends_search;
}

static void resumeNewestChain(Journal *journal, const char *folder) {
    Source source = sourceOpen(folder);
    for (size_t i = source.count; i > 0 && !resumeIfFollowed(journal, &source.chains[i - 1]); i--) {
    }
    sourceClose(&source);
}

static bool isUp(const Recorder *recorder) {
    return recorder->link.state != LINK_DOWN;
}

/* In a child, as reading the chains would hold up the stream. It must inherit no draft. */
static void pruneIfDue(Follower *follower) {
    if (follower->pruner != 0 && waitpid(follower->pruner, NULL, WNOHANG) != 0) {
        follower->pruner = 0;
    }
    const bool has_draft = isUp(&follower->successor) || follower->present.link.state == LINK_IN_SNAPSHOT;
    if (follower->pruner != 0 || has_draft || follower->second < follower->next_prune) {
        return;
    }
    follower->next_prune = follower->second + least(follower->options->keep, PRUNE_INTERVAL_SECONDS);
    const pid_t child = fork();
    if (child == 0) {
        (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
        fileClose(follower->lock);
        serverLinkClose(&follower->present.link);
        probeClose(&follower->probe);
        pruneChains(follower->options->path, follower->options->keep);
        _exit(0);
    }
    follower->pruner = child > 0 ? child : 0;
}

/* A chain's times never go back, so it has no marks until the clock has caught up with it. */
static bool isAheadOfClock(const Follower *follower) {
    return follower->present.journal.time - follower->second > CLOCK_STEP_WAITED_OUT_SECONDS;
}

static void beginSuccessorIfDue(Follower *follower) {
    const int64_t every = follower->options->new_base_every;
    const Recorder *present = &follower->present;
    if (present->link.state == LINK_STREAMING && !isUp(&follower->successor) &&
        (follower->second - present->journal.started >= every || isAheadOfClock(follower)) &&
        follower->second >= follower->next_base_attempt) {
        follower->next_base_attempt = follower->second + least(every, BASE_RETRY_SECONDS);
        recorderConnect(&follower->successor, &follower->options->endpoint, follower->second);
    }
}

/* The old chain ends once it shares a mark with the new. If its link is lost, the other is the better hope.
 */
static void handOverIfDue(Follower *follower) {
    const Recorder *successor = &follower->successor;
    const bool overlaps =
        successor->first_marked != 0 &&
        (follower->present.last_marked >= successor->first_marked || isAheadOfClock(follower));
    const bool is_under_way = isUp(successor) || successor->journal.is_open;
    const bool has_lost_link = !isUp(&follower->present) || !isUp(successor);
    if (is_under_way && (overlaps || has_lost_link)) {
        recorderClose(&follower->present);
        follower->present = *successor;
        follower->successor = (Recorder){.link.folder = follower->options->path};
        follower->next_prune = 0;
    }
}

static void reconnectIfDue(Follower *follower) {
    const int64_t now_ms = clockMonotonicMilliseconds();
    if (follower->present.link.state == LINK_STREAMING) {
        follower->retry_delay_ms = FIRST_RETRY_MS;
        follower->retry_at_ms = least(follower->retry_at_ms, now_ms + FIRST_RETRY_MS);
    } else if (follower->present.link.state > LINK_AWAITING_ANSWER) {
        /* Each transfer costs the server a fork, so one that fails is not repeated at once. */
        follower->retry_at_ms = now_ms + 2 * follower->retry_delay_ms;
    } else if (!isUp(&follower->present) && now_ms >= follower->retry_at_ms) {
        recorderConnect(&follower->present, &follower->options->endpoint, follower->second);
        follower->retry_at_ms = clockMonotonicMilliseconds() + follower->retry_delay_ms;
        follower->retry_delay_ms = least(2 * follower->retry_delay_ms, LONGEST_RETRY_MS);
    }
}

/* Writes to a removed file succeed, and would be lost until the next chain. */
static void requireLog(const Journal *journal) {
    FileStatus open;
    FileStatus named;
    if (journal->is_open && fileStatus(journal->file.fd, &open) &&
        (fileStatusOfPath(journal->path.text, &named) ? !fileIsSame(&open, &named) : errno == ENOENT)) {
        fatal("%s has been removed or replaced, so nothing more can be added to it", journal->path.text);
    }
}

/* The probe comes before the syncs, which would make it late. */
static void tick(Follower *follower, int64_t second) {
    StreamPoint mark;
    const bool is_marked = follower->present.link.state > LINK_AWAITING_ANSWER &&
                           probeAsk(&follower->probe, &follower->options->endpoint, second, &mark);
    if (second < follower->second) {
        say("The clock has been set back by %" PRId64 " s", follower->second - second);
        follower->next_base_attempt = 0;
        follower->next_prune = 0;
    }
    follower->second = second;
    recorderTick(&follower->present, second, is_marked ? &mark : NULL);
    recorderTick(&follower->successor, second, is_marked ? &mark : NULL);
    requireLog(&follower->present.journal);
    pruneIfDue(follower);
    beginSuccessorIfDue(follower);
}

static void receiveOrWait(Follower *follower) {
    Recorder *recorders[] = {&follower->present, &follower->successor};
    struct pollfd sockets[2];
    for (size_t i = 0; i < 2; i++) {
        sockets[i] =
            (struct pollfd){isUp(recorders[i]) ? recorders[i]->link.connection.reader.fd : -1, POLLIN, 0};
    }
    const int64_t to_next_second = 1000 - clockUnixMilliseconds() % 1000;
    (void)poll(sockets, 2,
               (int)(isUp(&follower->present) ? to_next_second : least(to_next_second, FIRST_RETRY_MS)));
    /* Bytes that are read after the turn of a second must meet its mark. */
    for (size_t i = 0; i < 2 && clockUnixMilliseconds() / 1000 == follower->second; i++) {
        if (sockets[i].revents != 0) {
            recorderReceive(recorders[i]);
        }
    }
}

ExitStatus runFollow(const BackupOptions *options) {
    backupFolderPrepare(options->path);
    Follower follower = {.options = options,
                         .lock = backupFolderLock(options->path),
                         .present.link.folder = options->path,
                         .successor.link.folder = options->path,
                         .retry_delay_ms = FIRST_RETRY_MS};
    /* On a full disk, this may be what makes room. */
    pruneChains(options->path, options->keep);
    resumeNewestChain(&follower.present.journal, options->path);
    follower.second = clockUnixMilliseconds() / 1000;
    follower.next_prune = follower.second + least(options->keep, PRUNE_INTERVAL_SECONDS);
    signal(SIGINT, stop);
    signal(SIGTERM, stop);
    signal(SIGPIPE, SIG_IGN);
    while (!is_stopping) {
        const int64_t second = clockUnixMilliseconds() / 1000;
        if (second != follower.second) {
            tick(&follower, second);
        }
        handOverIfDue(&follower);
        reconnectIfDue(&follower);
        receiveOrWait(&follower);
    }
    recorderClose(&follower.successor);
    recorderClose(&follower.present);
    probeClose(&follower.probe);
    say("Stopped");
    return STATUS_SOUND;
}
