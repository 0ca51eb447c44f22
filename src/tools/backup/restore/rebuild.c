#include "tools/backup/restore/rebuild.h"

#include <stdlib.h>

#include "base/array.h"
#include "tools/backup/read/survey.h"
#include "tools/backup/restore/choice.h"
#include "tools/common/fatal.h"
#include "tools/common/time_text.h"
#include "types/members.h"
#include "types/timed_hash.h"

typedef struct Step {
    const Chain *chain;
    size_t log_start; /* for all but the first, whose base is loaded */
    Leg leg;
} Step;

typedef struct Route {
    Step *steps;
    size_t count;
} Route;

static Step *addStep(Route *route, const Chain *chain, const BackupOptions *options) {
    route->steps = arrayWithRoom(route->steps, route->count, sizeof(Step));
    Step *step = &route->steps[route->count++];
    *step = (Step){.chain = chain, .leg = WHOLE_LOG};
    step->leg.until = options->until;
    step->leg.salvages = options->salvages;
    step->leg.names_databases = chainIsOfBackup(chain);
    return step;
}

/* The later snapshots hold the effect of a command that is to be left out, so only their logs are of use. */
static void extendRoute(Route *route, const Chain *last, const BackupOptions *options) {
    const Chain *reached = route->steps[0].chain;
    Survey older = surveyChain(reached, NOT_GIVEN, NULL);
    for (const Chain *chain = reached + 1; chain <= last; chain++) {
        Survey newer = surveyChain(chain, NOT_GIVEN, NULL);
        Junction junction;
        if ((chain != last && surveyEndsWithin(&newer, &older)) ||
            !surveyFindJunction(&older, &newer, &junction)) {
            surveyFree(&newer);
            continue;
        }
        route->steps[route->count - 1].leg.leave = junction.leave;
        Step *step = addStep(route, chain, options);
        step->leg.enter = junction.enter;
        step->log_start = newer.log_start;
        surveyFree(&older);
        older = newer;
        reached = chain;
    }
    if (reached != last) {
        const int64_t end = older.stretch_count > 0 ? older.stretches[older.stretch_count - 1].last : 0;
        fatal(
            "The writes are not all recorded between %s and %s, whose snapshot already holds what --skip is "
            "to leave out. With --to %s the restore ends before that break.",
            reached->name, last->name, timeFormat(end).text);
    }
    surveyFree(&older);
}

static Choice chooseEnd(const Source *source, const BackupOptions *options) {
    if (options->before.count > 0) {
        return (Choice){chooseByPosition(source, options->before.items[0]), SIZE_MAX};
    }
    return options->until != NOT_GIVEN ? chooseByTime(source, options->until) : chooseNewest(source);
}

static Route planRoute(const Source *source, const BackupOptions *options) {
    const Choice end = chooseEnd(source, options);
    size_t first = end.chain;
    for (size_t i = 0; i < options->skipped.count; i++) {
        const size_t holder = chooseByPosition(source, options->skipped.items[i]);
        first = holder < first ? holder : first;
    }
    Route route = {0};
    addStep(&route, &source->chains[first], options);
    if (first < end.chain) {
        extendRoute(&route, &source->chains[end.chain], options);
    }
    Leg *last = &route.steps[route.count - 1].leg;
    last->leave = end.leave;
    /* A mark has a checksum and a time line has none, so a changed one must not end the restore early. */
    if (chainIsOfBackup(&source->chains[end.chain])) {
        last->until = NOT_GIVEN;
    }
    return route;
}

static int compareExtents(const void *first, const void *second) {
    const size_t a = ((const Extent *)first)->start;
    const size_t b = ((const Extent *)second)->start;
    return (a > b) - (a < b);
}

static void resolvePositions(Step *step, LogFile *log, const BackupOptions *options) {
    Leg *leg = &step->leg;
    if (options->before.count > 0 && positionIsIn(options->before.items[0], step->chain)) {
        leg->leave = positionExtent(options->before.items[0], log).start;
    }
    for (size_t i = 0; i < options->skipped.count; i++) {
        if (positionIsIn(options->skipped.items[i], step->chain)) {
            leg->skipped = arrayWithRoom(leg->skipped, leg->skipped_count, sizeof(Extent));
            leg->skipped[leg->skipped_count++] = positionExtent(options->skipped.items[i], log);
        }
    }
    if (leg->skipped_count > 1) {
        qsort(leg->skipped, leg->skipped_count, sizeof(Extent), compareExtents);
    }
}

/* Where the log's first batches are lost, --salvage trusts the snapshot's own checksum. */
static bool snapshotBelongs(const Chain *chain, bool salvages) {
    SnapshotSeal seal = {0};
    if (!chainIsOfBackup(chain)) {
        return true;
    }
    if (chainReadSeal(chain, &seal)) {
        return chainSnapshotMatches(chain, seal);
    }
    checkerGiveUp("%s: damaged: it does not describe its snapshot", chain->log);
    return salvages;
}

static bool takeStep(Step *step, bool is_first, const BackupOptions *options, Playback *playback) {
    LogFile log;
    if (!(is_first ? snapshotBelongs(step->chain, options->salvages) && chainLoadBase(step->chain, &log)
                   : chainOpenLog(step->chain, &log))) {
        return false;
    }
    if (is_first) {
        playback->time = chainStartTime(step->chain);
    } else {
        log.preamble.size = step->log_start;
    }
    resolvePositions(step, &log, options);
    const bool has_run = playbackRun(playback, &log, &step->leg);
    memFree(step->leg.skipped);
    logFileClose(&log);
    return has_run;
}

bool rebuildData(const Source *source, const BackupOptions *options, Rebuilt *rebuilt) {
    if (source->count == 0) {
        fatal("%s holds no backup yet", source->path);
    }
    const Route route = planRoute(source, options);
    *rebuilt = (Rebuilt){.chain = route.steps[route.count - 1].chain};
    bool is_sound = true;
    for (size_t i = 0; i < route.count && is_sound; i++) {
        is_sound = takeStep(&route.steps[i], i == 0, options, &rebuilt->playback);
    }
    playbackEnd(&rebuilt->playback);
    memFree(route.steps);
    if (is_sound && rebuilt->playback.skipped_count < options->skipped.count) {
        fatal("A position of --skip is not among the writes that are restored");
    }
    return is_sound;
}

bool keyHasExpired(const Object *object, int64_t now) {
    return (objectDeadline(object) != NO_DEADLINE && objectDeadline(object) <= now) ||
           (timedHashMayHaveDue(object, now) && membersCountLive(object, now) == 0);
}
