#include "tools/backup/options.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/array.h"
#include "base/count_of.h"
#include "number/number.h"
#include "os/version.h"
#include "tools/backup/read/position.h"
#include "tools/common/fatal.h"
#include "tools/common/time_text.h"
#include "tools/common/uri.h"

enum {
    MINUTE = 60,
    HOUR = 60 * MINUTE,
    DAY = 24 * HOUR,
    WEEK = 7 * DAY,
    DEFAULT_DATABASES = 1024,
};

static bool parseDuration(const char *text, void *seconds) {
    static const char units[] = "smhdw";
    static const int64_t lengths[] = {1, MINUTE, HOUR, DAY, WEEK};
    const Slice digits = {text, strspn(text, "0123456789")};
    const char *suffix = text + digits.length;
    const char *unit = *suffix == '\0' ? units : strchr(units, *suffix);
    int64_t count = 0;
    if (unit == NULL || strlen(suffix) > 1 || !parseInt64(digits, &count) || count < 1 || count > INT32_MAX) {
        return false;
    }
    *(int64_t *)seconds = count * lengths[unit - units];
    return true;
}

static bool parseTime(const char *text, void *unix_seconds) {
    return timeParse(text, unix_seconds) && *(int64_t *)unix_seconds != NOT_GIVEN;
}

static bool addPosition(const char *text, void *field) {
    Positions *positions = field;
    positions->items = arrayWithRoom(positions->items, positions->count, sizeof(Position));
    return positionParse(text, &positions->items[positions->count++]);
}

#define FIELD(name) .field = offsetof(BackupOptions, name)
#define DURATION(name) FLAG_PARSED, FIELD(name), .parse = parseDuration
#define TIME(name) FLAG_PARSED, FIELD(name), .parse = parseTime
#define POSITION(name) FLAG_PARSED, FIELD(name), .parse = addPosition

static const Flag take_flags[] = {
    {"--keep", "DURATION", "Then remove what is older (default: nothing).", DURATION(keep)},
};

static const Flag follow_flags[] = {
    {"--new-base-every", "DURATION", "Begin a new chain so often (default: 1d).", DURATION(new_base_every)},
    {"--keep", "DURATION", "Remove the chains that ended longer ago (default: 1w).", DURATION(keep)},
};

static const Flag list_flags[] = {
    {"--match", "GLOB", "Show the writes to these keys.", FLAG_TEXT, FIELD(pattern)},
    {"--command", "NAME", "Show the writes of this name, or glob.", FLAG_TEXT, FIELD(command)},
    {"--db", "N", "Show the writes in this database.", FLAG_INTEGER, FIELD(db), 0, INT32_MAX},
    {"--since", "TIME", "Show the writes of that second and later.", TIME(since)},
    {"--until", "TIME", "Show the writes of that second and earlier.", TIME(until)},
};

static const Flag verify_flags[] = {
    {"--max-age", "DURATION", "Also fail if the newest data is older.", DURATION(max_age)},
};

static const Flag restore_flags[] = {
    {"--output", "DIR", "Write a new data folder.", FLAG_TEXT, FIELD(output)},
    {"--into", "URI", "Send the keys to a running server.", FLAG_TEXT, FIELD(into)},
    {"--to", "TIME", "Stop after that second (default: the end).", TIME(until)},
    {"--before", "POSITION", "Stop before that command or its transaction.", POSITION(before)},
    {"--skip", "POSITION", "Leave out that command or its transaction. May be repeated.", POSITION(skipped)},
    {"--salvage", NULL, "Pass over damage, and say what is missing.", FLAG_SWITCH, FIELD(salvages)},
    {"--match", "GLOB", "With --into: only these keys, and no functions.", FLAG_TEXT, FIELD(pattern)},
    {"--db", "N", "With --into: only this database, and no functions.", FLAG_INTEGER, FIELD(db), 0,
     INT32_MAX},
    {"--replace", NULL, "With --into: overwrite the keys that exist there.", FLAG_SWITCH, FIELD(replaces)},
    {"--dry-run", NULL, "Show what would change, and change nothing.", FLAG_SWITCH, FIELD(is_dry_run)},
};

static const Flag common_flags[] = {
    {"--databases", "N", "For a server that has more than 1024.", FLAG_INTEGER, FIELD(databases), 1,
     INT32_MAX},
};

static const FlagTable common_table = {common_flags, COUNT_OF(common_flags)};

static const struct {
    const char *name;
    const char *operand;
    const char *help;
    FlagTable flags;
    bool connects;
} tasks[] = {
    [BACKUP_TAKE] = {"take",
                     "DIR",
                     "adds a verified snapshot of a running server to DIR.",
                     {take_flags, COUNT_OF(take_flags)},
                     true},
    [BACKUP_FOLLOW] = {"follow",
                       "DIR",
                       "takes a snapshot, and then records every write.",
                       {follow_flags, COUNT_OF(follow_flags)},
                       true},
    [BACKUP_LIST] = {"list",
                     "SOURCE",
                     "shows the times that can be restored, or finds writes.",
                     {list_flags, COUNT_OF(list_flags)},
                     false},
    [BACKUP_VERIFY] =
        {"verify", "SOURCE", "reads and replays everything.", {verify_flags, COUNT_OF(verify_flags)}, false},
    [BACKUP_RESTORE] = {"restore",
                        "SOURCE",
                        "builds the data of some moment.",
                        {restore_flags, COUNT_OF(restore_flags)},
                        true},
};

static void printUsage(void) {
    puts("Usage: redoubt-backup take|follow|list|verify|restore [OPTION ...] DIR|SOURCE");
    for (size_t i = 0; i < COUNT_OF(tasks); i++) {
        printf("\n%s %s %s\n", tasks[i].name, tasks[i].operand, tasks[i].help);
        flagsPrint(tasks[i].flags);
    }
    puts("\nAll of them:");
    flagsPrint(common_table);
    puts("\nThe server, for take, follow and restore --into:");
    flagsPrint(endpoint_flags);
    puts("\nSOURCE is a backup folder, a data folder, a log or a snapshot. It is never changed.\n"
         "TIME is Unix seconds, or ISO 8601 such as 2026-03-01T14:30:00Z (local time if it has no zone).\n"
         "DURATION is a number and one of s, m, h, d and w. A POSITION is what list prints.\n\n"
         "Exit status: 0 if it is done, 1 if SOURCE is damaged or too old, 2 if the job could not\n"
         "be done, 3 if --salvage has restored the data with something missing.");
}

static void answerAtOnce(const char *flag) {
    if (strcmp(flag, "--help") == 0) {
        printUsage();
        exit(EXIT_SUCCESS);
    }
    if (strcmp(flag, "--version") == 0 || strcmp(flag, "-v") == 0) {
        puts("redoubt-backup " REDOUBT_VERSION);
        exit(EXIT_SUCCESS);
    }
}

/* Flags may stand before the task's name, but only those that do not depend on it. */
static BackupTask takeTask(BackupOptions *options, int argc, char **argv, int *next) {
    if (argc == 2 && strcmp(argv[1], "-h") == 0) {
        answerAtOnce("--help");
    }
    while (*next < argc && flagsTake(endpoint_flags, &options->endpoint, argc, argv, next)) {
    }
    const char *name = *next < argc ? argv[(*next)++] : "";
    answerAtOnce(name);
    for (size_t i = 0; i < COUNT_OF(tasks); i++) {
        if (strcmp(name, tasks[i].name) == 0) {
            return (BackupTask)i;
        }
    }
    fatal("Begin with take, follow, list, verify or restore. See redoubt-backup --help.");
}

static void settleRestore(BackupOptions *options) {
    if ((options->output == NULL) == (options->into == NULL)) {
        fatal("restore needs either --output DIR or --into redis://HOST:PORT");
    }
    if (options->before.count + (options->until != NOT_GIVEN) > 1) {
        fatal("Give one --to or one --before");
    }
    if (options->into == NULL &&
        (options->pattern != NULL || options->db != NOT_GIVEN || options->replaces)) {
        fatal("--match, --db and --replace go with --into");
    }
    if (options->into != NULL) {
        uriApply(options->into, &options->endpoint);
    }
    if (options->endpoint.database != 0) {
        fatal(
            "Each key returns to its own database, so the URI cannot name one. --db N picks one to restore.");
    }
}

BackupTask backupOptionsParse(BackupOptions *options, int argc, char **argv) {
    *options = (BackupOptions){.endpoint = default_endpoint,
                               .new_base_every = DAY,
                               .keep = NOT_GIVEN,
                               .max_age = NOT_GIVEN,
                               .db = NOT_GIVEN,
                               .since = NOT_GIVEN,
                               .until = NOT_GIVEN,
                               .databases = DEFAULT_DATABASES};
    int next = 1;
    const BackupTask task = takeTask(options, argc, argv, &next);
    while (next < argc) {
        answerAtOnce(argv[next]);
        if (argv[next][0] != '-' && options->path == NULL) {
            options->path = argv[next++];
        } else if (argv[next][0] != '-') {
            fatal("%s takes one %s, and '%s' is a second", tasks[task].name, tasks[task].operand, argv[next]);
        } else if (!flagsTake(tasks[task].flags, options, argc, argv, &next) &&
                   !flagsTake(common_table, options, argc, argv, &next) &&
                   !(tasks[task].connects &&
                     flagsTake(endpoint_flags, &options->endpoint, argc, argv, &next))) {
            flagsRefuseUnknown(argv[next]);
        }
    }
    if (options->path == NULL || options->path[0] == '\0') {
        fatal("%s needs a %s. See redoubt-backup --help.", tasks[task].name, tasks[task].operand);
    }
    if (task == BACKUP_RESTORE) {
        settleRestore(options);
    } else if (task == BACKUP_FOLLOW && options->keep == NOT_GIVEN) {
        options->keep = WEEK;
    }
    endpointSettlePassword(&options->endpoint);
    return task;
}
