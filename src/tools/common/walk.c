#include "tools/common/walk.h"

#include <inttypes.h>

#include "aof/format/frame.h"
#include "dispatch/table.h"
#include "number/number.h"
#include "tools/common/progress.h"
#include "tools/common/time_text.h"

enum {
    COMMANDS_PER_PROGRESS = 4096
};

size_t readLoggedCommand(Slice bytes, RespArguments *arguments, char refusal[static REPLAY_DETAIL_SIZE]) {
    static const RespLimits no_limits = {.bulk_length = INT64_MAX, .argument_count = SIZE_MAX};
    RespRequest request;
    arguments->count = 0;
    if (bytes.data[0] != '*' ||
        respParseRequest(bytes, &no_limits, &(RespProgress){0}, arguments, &request) != RESP_COMPLETE) {
        (void)snprintf(refusal, REPLAY_DETAIL_SIZE, "it is not a whole command");
        return 0;
    }
    const Command *command = request.argc > 0 ? commandLookup(arguments->items, request.argc, false) : NULL;
    return replayAccepts(command, arguments->items, request.argc, refusal) ? request.length : 0;
}

Walk walkBegin(LogFile *file) {
    return (Walk){.file = file, .reader = aofReaderAt(&file->window, file->preamble.size)};
}

static void noteCutPoint(Walk *walk, size_t offset) {
    if (!walk->is_in_transaction) {
        walk->cut = (CutPoint){
            .offset = offset,
            .commands_before = walk->commands,
            .time_before = walk->last_time,
            .splits_base = walk->is_in_base,
        };
    }
}

/* Within a transaction that has begun in an earlier item, the walk is already past the fault. */
static void tryItem(Walk *walk) {
    AofItem *item = &walk->item;
    const ReplayFault *fault = &replayRun(walk->trial, item->commands, item->commands_offset)->misunderstood;
    if (fault->cause[0] != '\0' && aofItemIsForeign(&walk->reader, item)) {
        walk->misunderstood = *fault;
    }
    item->commands =
        slicePrefix(fileWindowAt(&walk->file->window, item->commands_offset, item->commands.length),
                    item->commands.length);
}

static bool readUntilCommands(Walk *walk) {
    while (walk->unread.length == 0) {
        noteCutPoint(walk, walk->reader.offset);
        if (!aofReadItem(&walk->reader, &walk->item)) {
            walk->offset = walk->reader.problem_offset;
            return false;
        }
        if (walk->trial != NULL && walk->item.kind == AOF_ITEM_PLAIN) {
            tryItem(walk);
        }
        walk->unread = walk->item.commands;
        walk->batches += walk->item.kind == AOF_ITEM_BATCH;
        walk->is_in_base = walk->reader.is_in_base;
    }
    return true;
}

static bool takeCommand(Walk *walk) {
    walk->offset = walk->item.commands_offset + (walk->item.commands.length - walk->unread.length);
    if (walk->item.kind == AOF_ITEM_PLAIN) {
        noteCutPoint(walk, walk->offset);
    }
    if (walk->misunderstood.cause[0] != '\0' && walk->offset >= walk->misunderstood.offset) {
        walk->offset = walk->misunderstood.offset;
        memcpy(walk->refusal, walk->misunderstood.cause, sizeof walk->refusal);
        return false;
    }
    const size_t length = readLoggedCommand(walk->unread, &walk->arguments, walk->refusal);
    walk->unread = (Slice){walk->unread.data + length, walk->unread.length - length};
    walk->end = walk->offset + length;
    return length > 0;
}

static void followCommand(Walk *walk) {
    const Slice *argv = walk->arguments.items;
    if (sliceIs(argv[0], "select")) {
        (void)parseInt64(argv[1], &walk->db);
    } else if (sliceIs(argv[0], "multi")) {
        walk->is_in_transaction = true;
    } else if (sliceIs(argv[0], "exec") || sliceIs(argv[0], "discard")) {
        walk->is_in_transaction = false;
    }
    walk->commands++;
    walk->unverified_commands += walk->item.kind == AOF_ITEM_PLAIN;
    walk->last_time = walk->reader.time;
    walk->first_time = walk->first_time != 0 ? walk->first_time : walk->last_time;
}

bool walkNext(Walk *walk) {
    if (!readUntilCommands(walk) || !takeCommand(walk)) {
        respArgumentsFree(&walk->arguments);
        progressClear();
        return false;
    }
    followCommand(walk);
    if (walk->commands % COMMANDS_PER_PROGRESS == 0) {
        progressShow(walk->offset, walk->file->size, "bytes");
    }
    return true;
}

void walkToEnd(Walk *walk) {
    walk->trial = replayCreate();
    while (walkNext(walk)) {
    }
    replayFree(walk->trial);
    walk->trial = NULL;
}

void reportLoss(FILE *out, const char *path, const AofLoss *loss) {
    progressClear();
    fflush(stdout);
    fprintf(out, "%s: the %zu bytes from offset %zu to %s are lost: %s.", path, loss->end - loss->start,
            loss->start, loss->reaches_end ? "the end" : "the next good batch", loss->cause);
    if (loss->batches > 0) {
        fprintf(out, " That is %" PRIu64 " batch(es), from number %" PRIu64 ".", loss->batches,
                loss->first_batch);
    }
    if (loss->is_in_base) {
        fputs(" They are in the data that a rewrite wrote, so keys of any age are missing.", out);
    } else if (loss->time_before != 0) {
        fprintf(out, " They were written from %s %s%s.", timeFormat(loss->time_before).text,
                loss->time_after != 0 ? "to " : "on",
                loss->time_after != 0 ? timeFormat(loss->time_after).text : "");
    }
    fputc('\n', out);
}

bool walkResume(Walk *walk, FILE *out) {
    AofLoss loss;
    if (walk->refusal[0] != '\0' || !aofSkipFault(&walk->reader, &loss)) {
        return false;
    }
    if (out != NULL) {
        reportLoss(out, walk->file->path, &loss);
    }
    walk->is_in_transaction = false;
    return true;
}

bool walkPassRefused(Walk *walk) {
    const size_t length = walk->refusal[0] != '\0' ? aofFrameCommand(walk->unread).length : 0;
    if (length > 0) {
        walk->unread = sliceFrom(walk->unread, length);
        walk->end = walk->offset + length;
        walk->refusal[0] = '\0';
    }
    return length > 0;
}

ExitStatus walkStatus(const Walk *walk) {
    if (walk->refusal[0] == '\0' && walk->reader.verdict == AOF_SOUND) {
        return STATUS_SOUND;
    }
    return walk->reader.verdict == AOF_TORN ? STATUS_TORN : STATUS_REFUSED;
}

ExitStatus walkReportFault(const Walk *walk, FILE *out) {
    const char *path = walk->file->path;
    const AofReader *reader = &walk->reader;
    fflush(stdout);
    if (walk->refusal[0] != '\0') {
        fprintf(out, "%s: the command at offset %zu is refused: %s\n", path, walk->offset, walk->refusal);
    } else if (reader->verdict == AOF_TORN) {
        fprintf(out, "%s: torn tail from offset %zu: %s\n", path, reader->offset, reader->problem);
    } else if (reader->verdict == AOF_UNREADABLE) {
        fprintf(out, "%s: cannot be read at offset %zu: %s\n", path, reader->problem_offset, reader->problem);
        fputs("Check the disk. Then restore it from a backup, or give up what follows with --fix.\n", out);
    } else if (reader->verdict != AOF_SOUND) {
        fprintf(out, "%s: %s at offset %zu: %s\n", path,
                reader->verdict == AOF_DAMAGED ? "damaged" : "refused", reader->problem_offset,
                reader->problem);
    }
    return walkStatus(walk);
}
