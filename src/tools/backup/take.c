/* take: one snapshot, which becomes a chain only once it has been loaded. */
#include <inttypes.h>
#include <stdio.h>

#include "store/db.h"
#include "tools/backup/read/chain.h"
#include "tools/backup/record/link.h"
#include "tools/backup/record/prune.h"
#include "tools/backup/store/journal.h"
#include "tools/backup/tasks.h"
#include "tools/common/info.h"
#include "tools/common/time_text.h"

static bool fetchSnapshot(ServerLink *link, const Endpoint *endpoint) {
    bool is_up = serverLinkOpen(link, endpoint, (StreamPoint){0}, false);
    while (is_up && link->state != LINK_HAS_SNAPSHOT) {
        is_up = serverLinkReceive(link);
    }
    serverLinkClose(link);
    return is_up;
}

static bool loads(const char *draft) {
    Path path = pathIn(draft, CHAIN_SNAPSHOT);
    LogFile no_log;
    return chainLoadBase(&(Chain){.snapshot = path.text, .pinned_log = -1}, &no_log);
}

ExitStatus runTake(const BackupOptions *options) {
    backupFolderPrepare(options->path);
    ServerLink link = {.folder = options->path};
    if (!fetchSnapshot(&link, &options->endpoint) || !loads(link.draft.text)) {
        return checkerGiveUp("No backup was taken.");
    }
    Journal journal;
    journalBegin(&journal, options->path, link.draft.text, link.seal,
                 (StreamPoint){.through = link.snapshot_time}, link.snapshot_time);
    journalClose(&journal);
    printf("%s: %" PRIu64 " keys as of %s, %s, verified\n",
           pathNumbered(options->path, CHAIN_PREFIX, journal.chain).text, dbKeyCount(),
           timeFormat(link.snapshot_time).text, infoHumanBytes((int64_t)link.seal.size).text);
    if (options->keep != NOT_GIVEN) {
        pruneChains(options->path, options->keep);
    }
    return STATUS_SOUND;
}
