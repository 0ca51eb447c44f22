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

/* `covered` is the last second that any stretch so far has covered, or 0. */
static void printStretches(const Chain *chain, const Survey *survey, bool continues, int64_t *covered) {
    const ShortText size = infoHumanBytes((int64_t)survey->bytes);
    if (survey->stretch_count == 0 || !survey->is_readable) {
        printf("%-42s %9s  %s\n",
               survey->is_readable ? "only its end: it has no times" : "cannot be restored", size.text,
               chain->name);
        return;
    }
    for (size_t i = 0; i < survey->stretch_count; i++) {
        const Stretch *stretch = &survey->stretches[i];
        const bool runs_on = continues && i == 0 && !chainIsOfBackup(chain);
        if (*covered != 0 && stretch->first > *covered + 1 && !runs_on) {
            printf("  gap of %" PRId64 " s\n", stretch->first - *covered - 1);
        }
        printf("%s  %s %9s  %s%s\n", timeFormat(stretch->first).text, timeFormat(stretch->last).text,
               i == 0 ? size.text : "", chain->name, stretch->follows_damage ? ", with --salvage" : "");
        *covered = stretch->last > *covered ? stretch->last : *covered;
    }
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

/* Prints those from the offset `enter` on. Returns false if some cannot be read as commands. */
static bool printWrites(const Chain *chain, const Survey *survey, size_t enter,
                        const BackupOptions *options) {
    LogFile log;
    if (!survey->is_readable || !chainOpenLog(chain, &log)) {
        return false;
    }
    log.preamble.size = survey->log_start;
    Walk walk = walkBegin(&log);
    do {
        while (walkNext(&walk)) {
            if (walk.offset >= enter && passes(&walk, options)) {
                printWrite(&walk);
            }
        }
    } while (walkResume(&walk, walk.reader.verdict == AOF_TORN ? stderr : NULL));
    const bool is_sound = walk.refusal[0] == '\0' || walkReportFault(&walk, stderr) == STATUS_SOUND;
    logFileClose(&log);
    return is_sound;
}

ExitStatus runList(const BackupOptions *options) {
    const bool finds_writes = options->pattern != NULL || options->command != NULL ||
                              options->db != NOT_GIVEN || options->since != NOT_GIVEN ||
                              options->until != NOT_GIVEN;
    Source source = sourceOpen(options->path);
    Survey previous = {0}; /* the last that holds writes */
    int64_t covered = 0;
    bool is_sound = true;
    if (!finds_writes) {
        printf("%-21s %-20s %9s  %s\n", "from", "to", "size", "in");
    }
    for (size_t i = 0; i < source.count; i++) {
        const Chain *chain = &source.chains[i];
        Survey survey = surveyChain(chain, NOT_GIVEN, stderr);
        Junction junction;
        const bool continues = surveyFindJunction(&previous, chain, &survey, &junction);
        if (finds_writes) {
            /* Where two chains overlap, the older has shown the writes. */
            is_sound &= printWrites(chain, &survey, continues ? junction.enter : 0, options);
        } else {
            printStretches(chain, &survey, continues, &covered);
        }
        is_sound &= !survey.is_damaged;
        if (chainIsOfBackup(chain) && survey.point.id[0] == '\0') {
            surveyFree(&survey);
        } else {
            surveyFree(&previous);
            previous = survey;
        }
    }
    surveyFree(&previous);
    sourceClose(&source);
    return is_sound ? STATUS_SOUND : STATUS_REFUSED;
}
