#include "tools/backup/record/prune.h"

#include <errno.h>

#include "os/clock.h"
#include "tools/backup/options.h"
#include "tools/backup/read/survey.h"
#include "tools/backup/record/say.h"
#include "tools/backup/store/folder.h"
#include "tools/common/time_text.h"

/* What is known of the chains that are later than the one at hand. */
typedef struct LaterChains {
    size_t first_read; /* those before this index have not been read */
    bool has_sound;
    bool has_followed;
} LaterChains;

/* Reads them from the newest back, and no further than it must. */
static bool areEnough(LaterChains *later, const Source *source, size_t index, bool needs_followed) {
    while (later->first_read > index + 1 && !(later->has_sound && (later->has_followed || !needs_followed))) {
        const Chain *chain = &source->chains[--later->first_read];
        Survey survey = surveyChain(chain, NOT_GIVEN, stderr);
        const bool is_sound = !survey.is_damaged && chainSnapshotMatches(chain, survey.seal);
        later->has_sound |= is_sound;
        later->has_followed |= is_sound && surveyIsFollowed(&survey);
        surveyFree(&survey);
    }
    return later->has_sound && (later->has_followed || !needs_followed);
}

void pruneChains(const char *folder, int64_t keep) {
    const int64_t horizon = clockUnixMilliseconds() / 1000 - keep;
    Source source = sourceOpen(folder);
    LaterChains later = {.first_read = source.count};
    for (size_t i = source.count; i-- > 0;) {
        const Chain *chain = &source.chains[i];
        if (i + 1 == source.count || chainStartTime(chain) >= horizon) {
            continue;
        }
        Survey survey = surveyChain(chain, NOT_GIVEN, NULL);
        const int64_t end = survey.last_time;
        const bool is_followed = surveyIsFollowed(&survey);
        surveyFree(&survey);
        if (end == 0 || end >= horizon || !areEnough(&later, &source, i, is_followed)) {
            continue;
        }
        if (chainRemove(folder, chain->number)) {
            say("Removed %s, which ended at %s", chain->name, timeFormat(end).text);
        } else {
            say("Cannot remove %s: %s", chain->name, strerror(errno));
        }
    }
    sourceClose(&source);
}
