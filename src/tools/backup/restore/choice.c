#include "tools/backup/restore/choice.h"

#include "os/clock.h"
#include "tools/backup/read/position.h"
#include "tools/backup/read/survey.h"
#include "tools/common/fatal.h"
#include "tools/common/time_text.h"

typedef enum Coverage {
    COVERS_NOT,
    COVERS_WITH_SALVAGE,
    COVERS_IN_PART, /* `take` has the data of some moment in its second, and a follower that of the end */
    COVERS,
} Coverage;

/* The covered seconds that are nearest to the one that is wanted. Each is 0 until one is found. */
typedef struct Neighbours {
    int64_t wanted;
    int64_t earlier;
    int64_t later;
} Neighbours;

static void noteNeighbour(Neighbours *near, int64_t time) {
    if (time < near->wanted && time > near->earlier) {
        near->earlier = time;
    } else if (time > near->wanted && (near->later == 0 || time < near->later)) {
        near->later = time;
    }
}

static Coverage coverageOf(const Survey *survey, Neighbours *near) {
    for (size_t i = 0; survey->is_readable && i < survey->stretch_count; i++) {
        const Stretch *stretch = &survey->stretches[i];
        if (stretch->first <= near->wanted && near->wanted <= stretch->last) {
            return stretch->follows_damage ? COVERS_WITH_SALVAGE : COVERS;
        }
        noteNeighbour(near, stretch->first);
        noteNeighbour(near, stretch->last);
    }
    return COVERS_NOT;
}

/* A server's log has no lines for idle seconds. They are known if the next generation goes on from it. */
static bool idlesUntil(const Survey *survey, const Chain *next, int64_t time) {
    if (time < survey->last_time || survey->last_time == 0 || time >= chainStartTime(next)) {
        return false;
    }
    Junction junction;
    Survey next_survey = surveyChain(next, NOT_GIVEN, NULL);
    const bool runs_on = surveyFindJunction(survey, &next_survey, &junction);
    surveyFree(&next_survey);
    return runs_on;
}

static Coverage examine(const Source *source, Choice *choice, Neighbours *near) {
    const Chain *chain = &source->chains[choice->chain];
    const int64_t start = chainStartTime(chain);
    if (start == 0 || start > near->wanted) {
        noteNeighbour(near, start);
        return COVERS_NOT;
    }
    const bool is_log_of_server = chain->snapshot == NULL;
    if (is_log_of_server && choice->chain + 1 == source->count) {
        return COVERS;
    }
    Survey survey = surveyChain(chain, near->wanted, NULL);
    Coverage coverage = coverageOf(&survey, near);
    if (coverage == COVERS_NOT && is_log_of_server && idlesUntil(&survey, chain + 1, near->wanted)) {
        coverage = COVERS;
    }
    if (coverage == COVERS && chainIsOfBackup(chain) && !surveyIsFollowed(&survey)) {
        coverage = COVERS_IN_PART;
    }
    choice->leave = chainIsOfBackup(chain) ? survey.mark_end : SIZE_MAX;
    surveyFree(&survey);
    return coverage;
}

static _Noreturn void refuseTime(const Source *source, const Neighbours *near) {
    Buffer text = {0};
    if (near->earlier != 0) {
        bufferPrintf(&text, " The nearest earlier time is %s.", timeFormat(near->earlier).text);
    }
    if (near->later != 0) {
        bufferPrintf(&text, " The nearest later time is %s.", timeFormat(near->later).text);
    }
    fatal("Nothing in %s covers %s.%s `redoubt-backup list` shows what is covered.", source->path,
          timeFormat(near->wanted).text, bufferText(&text));
}

Choice chooseByTime(const Source *source, int64_t time) {
    if (time > clockUnixMilliseconds() / 1000 && source->chains[0].snapshot == NULL) {
        fatal("%s has not come yet. A time without a zone is local.", timeFormat(time).text);
    }
    Neighbours near = {.wanted = time};
    Choice best = {0};
    Coverage best_coverage = COVERS_NOT;
    for (size_t i = source->count; best_coverage != COVERS && i-- > 0;) {
        Choice choice = {i, SIZE_MAX};
        const Coverage coverage = examine(source, &choice, &near);
        if (coverage > best_coverage) {
            best = choice;
            best_coverage = coverage;
        }
    }
    if (best_coverage == COVERS_NOT) {
        refuseTime(source, &near);
    }
    return best;
}

/* Replaces a followed chain's survey by that of the one before it, if that has later writes. */
static void preferFurther(const Source *source, Survey *survey) {
    bool is_followed = false;
    for (const Chain *chain = survey->chain; !is_followed && chain != source->chains;) {
        Survey older = surveyChain(--chain, NOT_GIVEN, NULL);
        is_followed = surveyIsFollowed(&older);
        if (surveyEndsWithin(survey, &older)) {
            surveyFree(survey);
            *survey = older;
        } else {
            surveyFree(&older);
        }
    }
}

/* A follower's chain goes on growing after `take` has added others. A damaged one is never passed over, as
 * that would give older data. Of two that `take` made, the later is the newer whatever the clock said. */
Choice chooseNewest(const Source *source) {
    Choice choice = {source->count - 1, SIZE_MAX};
    int64_t newest = 0;
    bool is_followed = !chainIsOfBackup(&source->chains[0]) || source->count == 1;
    for (size_t i = source->count; !is_followed && i-- > 0;) {
        Survey survey = surveyChain(&source->chains[i], NOT_GIVEN, NULL);
        const bool is_of_unknown_age = survey.last_time == 0 && i + 1 == source->count;
        is_followed = surveyIsFollowed(&survey) || is_of_unknown_age;
        if (surveyIsFollowed(&survey)) {
            preferFurther(source, &survey);
        }
        if (i + 1 == source->count || (is_followed && survey.last_time >= newest)) {
            newest = survey.last_time;
            choice.chain = (size_t)(survey.chain - source->chains);
        }
        surveyFree(&survey);
    }
    return choice;
}

size_t chooseByPosition(const Source *source, Position position) {
    for (size_t i = source->count; i-- > 0;) {
        if (positionIsIn(position, &source->chains[i])) {
            return i;
        }
    }
    fatal("No log in %s has the position %s. It may have been rewritten or pruned since it was listed.",
          source->path, positionFormat(position).text);
}
