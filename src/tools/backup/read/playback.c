#include "tools/backup/read/playback.h"

#include "number/number.h"
#include "resp/encode.h"
#include "store/db.h"
#include "tools/common/fatal.h"
#include "tools/common/progress.h"
#include "tools/common/walk.h"

enum {
    BYTES_PER_PROGRESS = 1 << 20
};

typedef struct Player {
    Playback *playback;
    LogFile *log;
    const Leg *leg;
    AofReader reader;
    size_t next; /* nothing before this offset is still to be run */
    size_t next_progress;
} Player;

/* Runs the item's commands that lie between `next` and `end`. */
static bool runUpTo(Player *player, const AofItem *item, size_t end) {
    const size_t start = player->next > item->commands_offset ? player->next : item->commands_offset;
    if (start >= end) {
        return true;
    }
    const Slice commands = {item->commands.data + (start - item->commands_offset), end - start};
    const ReplayResult *result = replayRun(player->playback->replay, commands, start);
    player->next = end;
    const bool is_refused = result->refused.cause[0] != '\0';
    if (!is_refused && (result->misunderstood.cause[0] == '\0' || player->leg->salvages)) {
        return true;
    }
    const ReplayFault *fault = is_refused ? &result->refused : &result->misunderstood;
    checkerGiveUp("%s: the command at position %s cannot be run here: %s. `restore --skip` leaves it out.",
                  player->log->path, positionFormat(positionAt(player->log, fault->offset)).text,
                  fault->cause);
    return false;
}

/* Later commands rely on a SELECT in the transaction that is left out. */
static void skip(Player *player, const Extent *extent) {
    char digits[INT64_TEXT_SIZE];
    Buffer select = {0};
    respAppendCommand(&select, 2,
                      (Slice[]){SLICE("SELECT"), {digits, formatInt64(digits, extent->db_after)}});
    (void)replayRun(player->playback->replay, bufferSlice(&select), extent->start);
    bufferFree(&select);
    player->next = extent->end;
    player->playback->skipped_count++;
}

static bool runItem(Player *player, const AofItem *item) {
    const Leg *leg = player->leg;
    const size_t end = player->reader.offset < leg->leave ? player->reader.offset : leg->leave;
    for (size_t i = 0; i < leg->skipped_count; i++) {
        const Extent *extent = &leg->skipped[i];
        if (extent->start >= item->commands_offset && extent->start >= leg->enter && extent->start < end) {
            if (!runUpTo(player, item, extent->start)) {
                return false;
            }
            skip(player, extent);
        }
    }
    return runUpTo(player, item, end);
}

static bool isOver(const Player *player, const AofItem *item) {
    const AofReader *reader = &player->reader;
    const bool is_untimed = reader->time == 0 && item->commands.length > 0 && player->log->preamble.size > 0;
    if (is_untimed && player->leg->until != NOT_GIVEN) {
        fatal("%s does not say when its writes were made. Use --before in place of --to.", player->log->path);
    }
    return reader->time > player->leg->until && !item->is_inside_transaction;
}

static bool usesSeveralDatabases(void) {
    return dbKeyCount() > dbSize(dbAt(0));
}

typedef enum Outcome {
    PLAY_DONE,
    PLAY_AT_FAULT, /* or at the end of the file */
    PLAY_REFUSED,
} Outcome;

static Outcome playUntilFault(Player *player) {
    AofReader *reader = &player->reader;
    for (AofItem item; reader->offset < player->leg->leave;) {
        if (!aofReadItem(reader, &item)) {
            return PLAY_AT_FAULT;
        }
        if (isOver(player, &item)) {
            break;
        }
        if (!runItem(player, &item)) {
            return PLAY_REFUSED;
        }
        player->playback->time = reader->time != 0 ? reader->time : player->playback->time;
        if (reader->offset >= player->next_progress) {
            player->next_progress = reader->offset + BYTES_PER_PROGRESS;
            progressShow(reader->offset, player->log->size, "bytes");
        }
    }
    return PLAY_DONE;
}

/* A tail that is still being written is not worth a word. One with good batches in it is. */
static bool acceptEnding(const Player *player) {
    const AofVerdict verdict = player->reader.verdict;
    AofReader ahead = player->reader;
    AofLoss loss;
    if (verdict != AOF_SOUND && verdict != AOF_TORN) {
        (void)walkReportFault(&(Walk){.file = player->log, .reader = player->reader}, stderr);
    }
    if (aofSkipFault(&ahead, &loss)) {
        reportLoss(stderr, player->log->path, &loss);
        fprintf(stderr, "%s`restore --salvage` keeps all the rest.\n",
                loss.is_torn ? "That is a torn tail, which a server would cut off. " : "");
    }
    return verdict == AOF_SOUND || verdict == AOF_TORN;
}

bool playbackRun(Playback *playback, LogFile *log, const Leg *leg) {
    if (playback->replay == NULL) {
        playback->replay = replayCreate();
    }
    Player player = {playback, log, leg, aofReaderAt(&log->window, log->preamble.size), .next = leg->enter};
    Outcome outcome = playUntilFault(&player);
    for (AofLoss loss; outcome == PLAY_AT_FAULT && leg->salvages && aofSkipFault(&player.reader, &loss);) {
        reportLoss(stderr, log->path, &loss);
        if (!loss.reaches_end && !leg->names_databases && usesSeveralDatabases()) {
            fputs("If they held a SELECT, the writes up to the next one go to the wrong database.\n", stderr);
        }
        playback->loss_count++;
        outcome = playUntilFault(&player);
    }
    progressClear();
    return outcome == PLAY_AT_FAULT ? acceptEnding(&player) : outcome == PLAY_DONE;
}

void playbackEnd(Playback *playback) {
    if (playback->replay != NULL) {
        playback->failures = replayFailures(playback->replay, &playback->first_failure);
        replayFree(playback->replay);
        playback->replay = NULL;
    }
}
