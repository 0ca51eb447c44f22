#include "tools/backup/read/survey.h"

#include "aof/format/note.h"
#include "base/array.h"
#include "tools/common/progress.h"
#include "tools/common/walk.h"

typedef struct Surveyor {
    Survey survey;
    int64_t until;
    bool has_new_writes; /* since the last second that was covered */
    bool has_new_damage;
} Surveyor;

/* If `runs_on`, the seconds since the last one are known too. */
static void cover(Surveyor *surveyor, int64_t second, bool runs_on) {
    Survey *survey = &surveyor->survey;
    Stretch *last = survey->stretch_count > 0 ? &survey->stretches[survey->stretch_count - 1] : NULL;
    if (last != NULL && !surveyor->has_new_damage && (runs_on || second <= last->last + 1)) {
        last->last = second > last->last ? second : last->last;
    } else if (second != 0) {
        survey->stretches = arrayWithRoom(survey->stretches, survey->stretch_count, sizeof(Stretch));
        survey->stretches[survey->stretch_count++] = (Stretch){second, second, survey->is_damaged};
    }
    surveyor->has_new_writes = false;
    surveyor->has_new_damage = false;
}

/* Writes that reached the follower late ran at some time between two marks, and nobody knows when. */
static void followNote(Surveyor *surveyor, Slice note, size_t end) {
    Survey *survey = &surveyor->survey;
    if (sealRead(note, &survey->seal) || !streamPointRead(note, &survey->point) ||
        survey->point.through == 0) {
        return;
    }
    cover(surveyor, survey->point.through, !surveyor->has_new_writes);
    if (survey->point.through <= surveyor->until) {
        survey->mark_end = end;
    }
}

static void readUntilFault(Surveyor *surveyor, AofReader *reader, bool is_of_backup) {
    AofNoteReader notes = {0};
    for (AofItem item; aofReadItem(reader, &item);) {
        surveyor->has_new_writes |= item.commands.length > 0;
        if (is_of_backup) {
            followNote(surveyor, aofFollowNotes(&notes, reader, &item), reader->offset);
        } else if (item.kind == AOF_ITEM_TIME) {
            cover(surveyor, reader->time, true);
        }
        if (item.kind == AOF_ITEM_TIME) {
            progressShow(reader->offset, reader->file->size, "bytes");
        }
    }
    progressClear();
    bufferFree(&notes.text);
}

static void readLog(Surveyor *surveyor, const Chain *chain, LogFile *log, FILE *faults) {
    Survey *survey = &surveyor->survey;
    AofReader reader = aofReaderAt(&log->window, log->preamble.size);
    readUntilFault(surveyor, &reader, chainIsOfBackup(chain));
    for (AofLoss loss; reader.verdict != AOF_TORN && aofSkipFault(&reader, &loss);) {
        if (faults != NULL) {
            reportLoss(faults, log->path, &loss);
        }
        survey->is_damaged = true;
        surveyor->has_new_damage = true;
        readUntilFault(surveyor, &reader, chainIsOfBackup(chain));
    }
    if (reader.verdict != AOF_SOUND && reader.verdict != AOF_TORN) {
        survey->is_damaged = true;
        (void)walkReportFault(&(Walk){.file = log, .reader = reader}, stderr);
    }
    survey->last_time = reader.time != 0 ? reader.time : survey->last_time;
    survey->log_start = log->preamble.size;
    survey->log_end = reader.offset;
    survey->format = reader.format;
}

static void checkSnapshotSize(Survey *survey, const Chain *chain, FILE *faults) {
    FileStatus status = {0};
    const bool exists = fileStatusOfPath(chain->snapshot, &status);
    survey->bytes += status.size;
    /* No crash takes the first batches, which were synced before the chain got its name. */
    const bool has_seal = survey->seal.size > 0;
    const bool is_wrong = chainIsOfBackup(chain) && has_seal && status.size != survey->seal.size;
    if (chainIsOfBackup(chain) && !has_seal && !survey->is_damaged && faults != NULL) {
        fprintf(faults, "%s: damaged: it does not describe its snapshot\n", chain->log);
    }
    if ((!exists || is_wrong) && faults != NULL) {
        fprintf(faults, "%s: %s\n", chain->snapshot,
                exists ? "damaged: its size has changed" : "it is missing");
    }
    survey->is_readable = exists && !is_wrong;
    survey->is_damaged |= !survey->is_readable || (chainIsOfBackup(chain) && !has_seal);
}

Survey surveyChain(const Chain *chain, int64_t until, FILE *faults) {
    Surveyor surveyor = {.until = until};
    Survey *survey = &surveyor.survey;
    LogFile log;
    if (!(chain->snapshot != NULL ? chainOpenLog(chain, &log) : chainLoadBase(chain, &log))) {
        return (Survey){.chain = chain, .is_damaged = true};
    }
    *survey = (Survey){.chain = chain, .is_readable = true, .bytes = log.size};
    if (!chainIsOfBackup(chain)) {
        survey->last_time = chain->log != NULL ? log.preamble.created_at : chainStartTime(chain);
        cover(&surveyor, survey->last_time, true);
    }
    readLog(&surveyor, chain, &log, faults);
    logFileClose(&log);
    if (chain->snapshot != NULL) {
        checkSnapshotSize(survey, chain, faults);
    }
    return *survey;
}

void surveyFree(Survey *survey) {
    memFree(survey->stretches);
    *survey = (Survey){0};
}

/* Reads a followed log from the end of one batch to the end of the next. */
typedef struct PointReader {
    AofReader reader;
    AofNoteReader notes;
    StreamPoint point;
} PointReader;

/* Damage is passed over: whoever runs or shows the writes meets it, and says so. */
static bool nextPoint(PointReader *points) {
    AofReader *reader = &points->reader;
    AofLoss loss;
    do {
        for (AofItem item; aofReadItem(reader, &item);) {
            if (streamPointRead(aofFollowNotes(&points->notes, reader, &item), &points->point)) {
                return true;
            }
        }
    } while (reader->verdict != AOF_TORN && aofSkipFault(reader, &loss));
    return false;
}

/* Finds the last place in the stream at which both logs end a batch, as they do at each mark that they share.
 */
static bool findSharedPoint(const Survey *older_survey, AofReader newer_reader, Junction *junction) {
    LogFile log;
    if (!surveyIsFollowed(older_survey) || !chainOpenLog(older_survey->chain, &log)) {
        return false;
    }
    PointReader older = {.reader = aofReaderAt(&log.window, older_survey->log_start)};
    PointReader newer = {.reader = newer_reader};
    bool is_found = false;
    for (bool has_both = nextPoint(&older) && nextPoint(&newer); has_both;) {
        if (older.point.offset == newer.point.offset && strcmp(older.point.id, newer.point.id) == 0) {
            *junction = (Junction){older.reader.offset, newer.reader.offset};
            is_found = true;
        }
        has_both = nextPoint(older.point.offset <= newer.point.offset ? &older : &newer);
    }
    bufferFree(&older.notes.text);
    bufferFree(&newer.notes.text);
    logFileClose(&log);
    return is_found;
}

/* A rewrite copies the batches that came while it ran, with their salt and numbers. */
static bool findBatch(AofReader *reader, AofFormat wanted) {
    for (AofItem item; aofReadItem(reader, &item);) {
        const bool is_past_base = reader->has_format && !reader->is_in_base;
        if (is_past_base && reader->format.next_sequence >= wanted.next_sequence) {
            break;
        }
    }
    /* The base is known to be over only at the batch after it. */
    AofReader ahead = *reader;
    for (AofItem item; !ahead.has_live_batch && aofReadItem(&ahead, &item);) {
        if (item.kind == AOF_ITEM_BATCH && !ahead.has_live_batch) {
            *reader = ahead;
        }
    }
    return reader->has_format && reader->format.salt == wanted.salt &&
           reader->format.next_sequence == wanted.next_sequence;
}

bool surveyFindJunction(const Survey *older, const Survey *newer, Junction *junction) {
    LogFile log;
    if (!older->is_readable || !newer->is_readable || !chainOpenLog(newer->chain, &log)) {
        return false;
    }
    AofReader reader = aofReaderAt(&log.window, newer->log_start);
    bool is_found = false;
    if (chainIsOfBackup(newer->chain)) {
        is_found = findSharedPoint(older, reader, junction);
    } else {
        is_found = findBatch(&reader, older->format);
        *junction = (Junction){older->log_end, reader.offset};
    }
    logFileClose(&log);
    return is_found;
}

bool surveyEndsWithin(const Survey *newer, const Survey *older) {
    return surveyIsFollowed(newer) && strcmp(newer->point.id, older->point.id) == 0 &&
           newer->point.offset < older->point.offset;
}
