#include "tools/check_aof/options.h"

#include <getopt.h>
#include <stdio.h>

#include "config/config.h"
#include "number/number.h"
#include "tools/common/checker.h"
#include "tools/common/time_text.h"

const char check_aof_usage[] =
    "Usage: redoubt-check-aof [OPTION...] FILE|MANIFEST\n"
    "\n"
    "Checks that the server can load a log, or does one of these:\n"
    "\n"
    "  --list                     prints each command with its time, database and offset\n"
    "    --since T, --until T     only those of that time, or later or earlier\n"
    "    --match PATTERN          only those whose name or an argument matches the glob\n"
    "  --fix [--yes]              asks, saves the bytes from the first fault on, and cuts them\n"
    "  --truncate-to-timestamp T  keeps a backup, and cuts what was logged after T\n"
    "  --truncate-to-offset N     keeps a backup, and cuts from the batch that holds offset N\n"
    "  --reseal                   keeps a backup, and recomputes the checksums after an edit\n"
    "\n"
    "  --save-in FOLDER           puts the saved bytes or the backup there, as for a full disk\n"
    "  --databases N              the server's directive of that name (default 16)\n"
    "\n"
    "T is Unix seconds, or ISO 8601 such as 2026-03-01T14:30:00Z (local time if it has no zone).\n"
    "\n"
    "Exit status: 0 if the log is sound (now), 1 if the server refuses it, 2 if the job\n"
    "could not be done, 3 if the log has a torn tail, which the server cuts off by itself.\n";

/* The options that choose a task have its value. */
enum {
    OPTION_SINCE = 256,
    OPTION_UNTIL,
    OPTION_MATCH,
    OPTION_YES,
    OPTION_SAVE_IN,
    OPTION_DATABASES,
};

static const struct option known_options[] = {
    {"list", no_argument, NULL, TASK_LIST},
    {"fix", no_argument, NULL, TASK_FIX},
    {"truncate-to-timestamp", required_argument, NULL, TASK_TRUNCATE_TO_TIME},
    {"truncate-to-offset", required_argument, NULL, TASK_TRUNCATE_TO_OFFSET},
    {"reseal", no_argument, NULL, TASK_RESEAL},
    {"since", required_argument, NULL, OPTION_SINCE},
    {"until", required_argument, NULL, OPTION_UNTIL},
    {"match", required_argument, NULL, OPTION_MATCH},
    {"yes", no_argument, NULL, OPTION_YES},
    {"save-in", required_argument, NULL, OPTION_SAVE_IN},
    {"databases", required_argument, NULL, OPTION_DATABASES},
    {0},
};

static bool takeValue(int option, const char *value, CheckOptions *options) {
    switch (option) {
    case TASK_TRUNCATE_TO_TIME:
        return timeParse(value, &options->cut_time);
    case TASK_TRUNCATE_TO_OFFSET:
        return parseUint64(sliceOf(value), &options->cut_offset);
    case OPTION_SINCE:
        return timeParse(value, &options->filter.since);
    case OPTION_UNTIL:
        return timeParse(value, &options->filter.until);
    case OPTION_MATCH:
        options->filter.pattern = value;
        return true;
    case OPTION_YES:
        options->assumes_yes = true;
        return true;
    case OPTION_SAVE_IN:
        options->save_folder = value;
        return true;
    case OPTION_DATABASES:
        return configSet("databases", value);
    default:
        return true;
    }
}

static bool refuse(const char *problem) {
    checkerGiveUp("%s. See redoubt-check-aof --help.", problem);
    return false;
}

bool checkOptionsParse(int argc, char **argv, CheckOptions *options) {
    *options = (CheckOptions){.filter = {.since = INT64_MIN, .until = INT64_MAX}};
    bool has_filter = false;
    int index = 0;
    for (int option; (option = getopt_long(argc, argv, "", known_options, &index)) != -1;) {
        if (option == '?') {
            return refuse("Nothing was done");
        }
        if (!takeValue(option, optarg, options)) {
            checkerGiveUp("--%s cannot be '%s'. See redoubt-check-aof --help.", known_options[index].name,
                          optarg);
            return false;
        }
        if (option <= TASK_RESEAL && options->task != TASK_CHECK) {
            return refuse("Ask for one job at a time");
        }
        options->task = option <= TASK_RESEAL ? (Task)option : options->task;
        has_filter |= option == OPTION_SINCE || option == OPTION_UNTIL || option == OPTION_MATCH;
    }
    if (has_filter && options->task != TASK_LIST) {
        return refuse("--since, --until and --match go with --list");
    }
    options->path = argv[optind];
    return optind == argc - 1 || refuse("Name one log or manifest");
}
