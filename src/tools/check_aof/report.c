/* The jobs that only read: checking a log and listing its commands. */
#include <inttypes.h>

#include "glob/glob.h"
#include "tools/check_aof/tasks.h"
#include "tools/common/progress.h"
#include "tools/common/time_text.h"
#include "tools/common/walk.h"

static void printCounts(const Walk *walk) {
    const RdbLoadResult *preamble = &walk->file->preamble;
    if (preamble->size > 0) {
        printf("preamble: bytes=%" PRIu64 " keys=%" PRIu64 " written=%s\n", preamble->size,
               preamble->keys_loaded, timeFormat(preamble->created_at).text);
    }
    printf("commands=%" PRIu64 " batches=%" PRIu64 " without_checksum=%" PRIu64 " first=%s last=%s\n",
           walk->commands, walk->batches, walk->unverified_commands, timeFormat(walk->first_time).text,
           timeFormat(walk->last_time).text);
}

ExitStatus checkLog(LogFile *file) {
    Walk walk = walkBegin(file);
    walkToEnd(&walk);
    const ExitStatus status = walkReportFault(&walk, stdout);
    if (status == STATUS_SOUND) {
        printf("%s: OK, %zu bytes\n", file->path, file->size);
    } else {
        puts("Before that:");
    }
    printCounts(&walk);
    const uint64_t sound_batches = walk.batches;
    while (walkResume(&walk, NULL)) {
        walkToEnd(&walk);
    }
    if (walk.batches > sound_batches) {
        printf("%" PRIu64 " good batch(es) follow. --list shows them, and `redoubt-backup restore --salvage` "
               "keeps them.\n",
               walk.batches - sound_batches);
    }
    return status;
}

static bool matches(const RespArguments *arguments, Slice pattern) {
    for (size_t i = 0; i < arguments->count; i++) {
        const bool is_name = i == 0;
        if (globMatch(pattern, arguments->items[i], is_name)) {
            return true;
        }
    }
    return false;
}

static bool passes(const Walk *walk, const ListFilter *filter) {
    return walk->reader.time >= filter->since && walk->reader.time <= filter->until &&
           (filter->pattern == NULL || matches(&walk->arguments, sliceOf(filter->pattern)));
}

static void printCommand(const Walk *walk, Buffer *line) {
    line->length = 0;
    bufferPrintf(line, "%s db%" PRId64 " %zu", timeFormat(walk->reader.time).text, walk->db, walk->offset);
    for (size_t i = 0; i < walk->arguments.count; i++) {
        bufferAppendByte(line, ' ');
        bufferAppendQuoted(line, walk->arguments.items[i]);
    }
    progressClear();
    puts(bufferText(line));
}

static void listUntilFault(Walk *walk, const ListFilter *filter) {
    Buffer line = {0};
    while (walkNext(walk)) {
        if (passes(walk, filter)) {
            printCommand(walk, &line);
        }
    }
    bufferFree(&line);
}

ExitStatus listLog(LogFile *file, const ListFilter *filter) {
    Walk walk = walkBegin(file);
    listUntilFault(&walk, filter);
    const ExitStatus status = walkReportFault(&walk, stderr);
    while (walkResume(&walk, stderr)) {
        listUntilFault(&walk, filter);
    }
    return status;
}
