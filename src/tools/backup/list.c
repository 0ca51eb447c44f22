/* list: the times that can be restored, or the writes that pass a filter. */
#include <inttypes.h>

#include "dispatch/keys.h"
#include "dispatch/table.h"
#include "glob/glob.h"
#include "tools/backup/read/position.h"
#include "tools/backup/read/survey.h"
#include "tools/backup/tasks.h"
#include "tools/common/info.h"
#include "tools/common/progress.h"
#include "tools/common/time_text.h"
#include "tools/common/walk.h"

enum {
    ARGUMENTS_SHOWN = 12,
    BYTES_SHOWN = 100,
};

/* --- Stretches --- */

/* `covered` is the last second that any stretch so far has covered, or 0. If `runs_on`, no write lies
 * between that second and this chain. */
static void printStretches(const Survey *survey, bool runs_on, int64_t *covered) {
    const Chain *chain = survey->chain;
    const ShortText size = infoHumanBytes((int64_t)survey->bytes);
    if (survey->stretch_count == 0 || !survey->is_readable) {
        printf("%-42s %9s  %s\n",
               survey->is_readable ? "only its end: it has no times" : "cannot be restored", size.text,
               chain->name);
        return;
    }
    for (size_t i = 0; i < survey->stretch_count; i++) {
        const Stretch *stretch = &survey->stretches[i];
        if (*covered != 0 && stretch->first > *covered + 1 && !(runs_on && i == 0)) {
            printf("  gap of %" PRId64 " s\n", stretch->first - *covered - 1);
        }
        printf("%s  %s %9s  %s%s\n", timeFormat(stretch->first).text, timeFormat(stretch->last).text,
               i == 0 ? size.text : "", chain->name, stretch->follows_damage ? ", with --salvage" : "");
        *covered = stretch->last > *covered ? stretch->last : *covered;
    }
}

static bool listStretches(const Source *source) {
    Survey previous = {0};
    int64_t covered = 0;
    bool is_sound = true;
    printf("%-21s %-20s %9s  %s\n", "from", "to", "size", "in");
    for (size_t i = 0; i < source->count; i++) {
        const Survey survey = surveyChain(&source->chains[i], NOT_GIVEN, stderr);
        Junction junction;
        printStretches(&survey,
                       !chainIsOfBackup(survey.chain) && surveyFindJunction(&previous, &survey, &junction),
                       &covered);
        is_sound &= !survey.is_damaged;
        surveyFree(&previous);
        previous = survey;
    }
    surveyFree(&previous);
    return is_sound;
}

/* --- Writes --- */

static bool touchesKey(const Walk *walk, Slice pattern) {
    static KeyList keys;
    const Slice *argv = walk->arguments.items;
    const size_t argc = walk->arguments.count;
    if (sliceIs(argv[0], "flushall") || sliceIs(argv[0], "flushdb") || sliceIs(argv[0], "swapdb")) {
        return true;
    }
    const bool has_keys = commandFindKeys(commandLookup(argv, argc, false), argv, argc, &keys);
    for (size_t i = 0; has_keys && i < keys.count; i++) {
        if (globMatch(pattern, argv[keys.items[i].index], false)) {
            return true;
        }
    }
    return false;
}

static bool passes(const Walk *walk, const BackupOptions *options) {
    const Slice name = walk->arguments.items[0];
    const int64_t time = walk->reader.time;
    const bool is_any_db = sliceIs(name, "flushall") || sliceIs(name, "swapdb");
    return !walk->is_in_base && (options->since == NOT_GIVEN || time >= options->since) &&
           time <= options->until && (options->db == NOT_GIVEN || options->db == walk->db || is_any_db) &&
           (options->command == NULL || globMatch(sliceOf(options->command), name, true)) &&
           !sliceIs(name, "select") && !sliceIs(name, "multi") && !sliceIs(name, "exec") &&
           (options->pattern == NULL || touchesKey(walk, sliceOf(options->pattern)));
}

static void printWrite(const Walk *walk) {
    const size_t count = walk->arguments.count;
    Buffer line = {0};
    bufferPrintf(&line, "%s %s db%" PRId64, timeFormat(walk->reader.time).text,
                 positionFormat(positionAt(walk->file, walk->offset)).text, walk->db);
    for (size_t i = 0; i < count && i < ARGUMENTS_SHOWN; i++) {
        bufferAppendByte(&line, ' ');
        bufferAppendQuoted(&line, slicePrefix(walk->arguments.items[i], BYTES_SHOWN));
        bufferAppendText(&line, walk->arguments.items[i].length > BYTES_SHOWN ? "..." : "");
    }
    if (count > ARGUMENTS_SHOWN) {
        bufferPrintf(&line, " and %zu more", count - ARGUMENTS_SHOWN);
    }
    progressClear();
    printf("%s%s\n", bufferText(&line), walk->is_in_transaction ? " in a transaction" : "");
    bufferFree(&line);
}

/* Prints those between two offsets. Returns false if some cannot be read as commands. */
static bool printWrites(const Survey *survey, size_t enter, size_t leave, const BackupOptions *options) {
    LogFile log;
    if (!survey->is_readable || !chainOpenLog(survey->chain, &log)) {
        return false;
    }
    log.preamble.size = survey->log_start;
    Walk walk = walkBegin(&log);
    do {
        while (walkNext(&walk)) {
            if (walk.offset >= enter && walk.offset < leave && passes(&walk, options)) {
                printWrite(&walk);
            }
        }
    } while (walkResume(&walk, walk.reader.verdict == AOF_TORN ? stderr : NULL));
    const bool is_sound = walk.refusal[0] == '\0' || walkReportFault(&walk, stderr) == STATUS_SOUND;
    logFileClose(&log);
    return is_sound;
}

/* Where two chains overlap, the older shows the writes up to their junction and the newer those after it. So
 * a chain waits until the next that adds any writes is known. */
static bool listWrites(const Source *source, const BackupOptions *options) {
    Survey waiting = {0};
    size_t enter = 0;
    bool is_sound = true;
    for (size_t i = 0; i < source->count; i++) {
        Survey survey = surveyChain(&source->chains[i], NOT_GIVEN, stderr);
        is_sound &= !survey.is_damaged;
        if ((chainIsOfBackup(survey.chain) && !surveyIsFollowed(&survey)) ||
            surveyEndsWithin(&survey, &waiting)) {
            surveyFree(&survey);
            continue;
        }
        Junction junction;
        if (!surveyFindJunction(&waiting, &survey, &junction)) {
            junction = (Junction){.leave = SIZE_MAX, .enter = 0};
        }
        is_sound &= waiting.chain == NULL || printWrites(&waiting, enter, junction.leave, options);
        surveyFree(&waiting);
        waiting = survey;
        enter = junction.enter;
    }
    is_sound &= waiting.chain == NULL || printWrites(&waiting, enter, SIZE_MAX, options);
    surveyFree(&waiting);
    return is_sound;
}

ExitStatus runList(const BackupOptions *options) {
    const bool finds_writes = options->pattern != NULL || options->command != NULL ||
                              options->db != NOT_GIVEN || options->since != NOT_GIVEN ||
                              options->until != NOT_GIVEN;
    Source source = sourceOpen(options->path);
    const bool is_sound = finds_writes ? listWrites(&source, options) : listStretches(&source);
    sourceClose(&source);
    return is_sound ? STATUS_SOUND : STATUS_REFUSED;
}
