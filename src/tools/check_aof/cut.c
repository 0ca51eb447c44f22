/* The jobs that shorten a log: at its first fault, at a time, or at an offset. */
#include <errno.h>
#include <inttypes.h>

#include "aof/format/repair.h"
#include "tools/check_aof/tasks.h"
#include "tools/common/time_text.h"
#include "tools/common/walk.h"

#define TRY_OLDER_LOG "Use an older log, such as aof-keep-generations keeps."

static void describeCut(const LogFile *file, CutPoint cut) {
    printf("The cut is at offset %zu, and takes the last %zu of %zu bytes.\n", cut.offset,
           file->size - cut.offset, file->size);
    printf("It keeps %s%" PRIu64 " command(s)", file->preamble.size > 0 ? "the preamble and " : "",
           cut.commands_before);
    if (cut.time_before != 0) {
        printf(", up to %s", timeFormat(cut.time_before).text);
    }
    puts(".");
    if (cut.splits_base) {
        puts("WARNING: that is inside the data that a rewrite wrote, so keys of any age are lost.");
    }
    if (cut.offset == 0) {
        puts("WARNING: the server takes an empty log for a missing one, and loads the snapshot if there is "
             "one.");
    }
}

static ExitStatus cutAt(const LogFile *file, size_t offset, Slice ending) {
    if (!aofCutFile(file->path, offset, ending)) {
        return checkerGiveUp("Cannot cut %s: %s", file->path, strerror(errno));
    }
    printf("%s: cut to %zu bytes\n", file->path, offset);
    return STATUS_SOUND;
}

static ExitStatus leaveAlone(const LogFile *file) {
    printf("%s: there is nothing to cut\n", file->path);
    return STATUS_SOUND;
}

ExitStatus fixLog(LogFile *file, bool assumes_yes) {
    Walk walk = walkBegin(file);
    walkToEnd(&walk);
    const ExitStatus status = walkReportFault(&walk, stdout);
    if (status == STATUS_SOUND) {
        return leaveAlone(file);
    }
    if (walk.reader.verdict == AOF_TOO_NEW) {
        puts("Use the release that wrote it. The log is untouched.");
        return status;
    }
    if (walk.reader.verdict == AOF_UNREADABLE && file->window.error != EIO) {
        return checkerGiveUp("That says nothing against the log, which is untouched.");
    }
    describeCut(file, walk.cut);
    if (!assumes_yes && !checkerConfirms("Save those bytes aside and cut them off?")) {
        puts("The log is untouched.");
        return status;
    }
    /* A base must end on an empty batch. */
    char line[AOF_LINE_SIZE];
    const size_t length = aofWriteBatchHeader(line, walk.reader.format.salt, AOF_BASE_SEQUENCE, 0, SLICE(""));
    const Slice ending = {line, walk.cut.splits_base ? length : 0};
    return logFileSave(file, walk.cut.offset, "cut") ? cutAt(file, walk.cut.offset, ending) : STATUS_NOT_DONE;
}

static ExitStatus truncateAt(const LogFile *file, CutPoint cut) {
    if (cut.splits_base) {
        return checkerGiveUp("Offset %zu is inside the data that a rewrite wrote. " TRY_OLDER_LOG,
                             cut.offset);
    }
    if (cut.commands_before == 0 && file->preamble.size == 0) {
        return checkerGiveUp("%s has nothing before that point. " TRY_OLDER_LOG, file->path);
    }
    describeCut(file, cut);
    return logFileSave(file, 0, "backup") ? cutAt(file, cut.offset, SLICE("")) : STATUS_NOT_DONE;
}

/* The walk ended before the point that was asked for. */
static ExitStatus reportNotReached(const Walk *walk) {
    const ExitStatus status = walkReportFault(walk, stdout);
    if (status == STATUS_SOUND) {
        return leaveAlone(walk->file);
    }
    puts("That comes before the point of the cut. The log is untouched; see --fix.");
    return status;
}

ExitStatus truncateLogToTime(LogFile *file, int64_t unix_seconds) {
    if (file->preamble.created_at > unix_seconds) {
        return checkerGiveUp("%s begins with the data of %s. " TRY_OLDER_LOG, file->path,
                             timeFormat(file->preamble.created_at).text);
    }
    Walk walk = walkBegin(file);
    while (walkNext(&walk)) {
        if (walk.reader.time > unix_seconds) {
            respArgumentsFree(&walk.arguments);
            return truncateAt(file, walk.cut);
        }
    }
    if (walk.reader.time > unix_seconds && walkStatus(&walk) != STATUS_SOUND) {
        return truncateAt(file, walk.cut);
    }
    if (walk.reader.time == 0 && walk.commands > 0 && walkStatus(&walk) == STATUS_SOUND) {
        return checkerGiveUp("%s records no times. Use --list and --truncate-to-offset.", file->path);
    }
    return reportNotReached(&walk);
}

ExitStatus truncateLogToOffset(LogFile *file, uint64_t offset) {
    if (offset < file->preamble.size) {
        return checkerGiveUp("Offset %" PRIu64 " is inside the preamble. " TRY_OLDER_LOG, offset);
    }
    Walk walk = walkBegin(file);
    while (walkNext(&walk)) {
        if (walk.end > offset) {
            respArgumentsFree(&walk.arguments);
            return truncateAt(file, walk.cut);
        }
    }
    if (walk.offset >= offset && walkStatus(&walk) != STATUS_SOUND) {
        return truncateAt(file, walk.cut);
    }
    return reportNotReached(&walk);
}
