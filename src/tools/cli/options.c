#include "tools/cli/options.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "base/count_of.h"
#include "tools/common/fatal.h"

enum {
    DEFAULT_SCAN_COUNT = 100,
    DEFAULT_PIPE_TIMEOUT_SECONDS = 30,
    MOST_TOP_KEYS = 1000,
};

#define FIELD(name) .field = offsetof(Options, name)

static const Flag flags[] = {
    {"-n", "DB", "The database number.", FLAG_INTEGER, FIELD(endpoint.database), 0, INT32_MAX},
    {"-2", NULL, "Speak RESP2 (the default, except with --json).", FLAG_CHOICE, FIELD(endpoint.protocol), 2},
    {"-3", NULL, "Speak RESP3.", FLAG_CHOICE, FIELD(endpoint.protocol), 3},
    {"-r", "COUNT", "Repeat the command; -1 is for ever.", FLAG_INTEGER, FIELD(repeat), -1, INT64_MAX},
    {"-i", "SECONDS", "Wait between repeats, scans or samples.", FLAG_SECONDS, FIELD(interval_seconds)},
    {"-x", NULL, "Standard input is the last argument.", FLAG_SWITCH, FIELD(last_argument_from_input)},
    {"-X", "TAG", "Standard input replaces the argument TAG.", FLAG_TEXT, FIELD(input_tag)},
    {"-c", NULL, "No effect: there are no cluster redirections to follow.", .kind = FLAG_IGNORED},
    {"-e", NULL, "Exit with status 1 on an error reply.", FLAG_SWITCH, FIELD(exits_on_error)},
    {"--raw", NULL, "Print bytes as they are (the default in a pipe).", FLAG_CHOICE, FIELD(style.mode),
     OUTPUT_RAW},
    {"--no-raw", NULL, "Print types and quotes.", FLAG_CHOICE, FIELD(style.mode), OUTPUT_STANDARD},
    {"--csv", NULL, "Print CSV.", FLAG_CHOICE, FIELD(style.mode), OUTPUT_CSV},
    {"--json", NULL, "Print JSON.", FLAG_CHOICE, FIELD(style.mode), OUTPUT_JSON},
    {"--quoted-json", NULL, "Print JSON in ASCII.", FLAG_CHOICE, FIELD(style.mode), OUTPUT_QUOTED_JSON},
    {"-d", "TEXT", "Separates raw elements (default: newline).", FLAG_TEXT, FIELD(style.element_separator)},
    {"-D", "TEXT", "Ends raw replies (default: newline).", FLAG_TEXT, FIELD(style.reply_terminator)},
    {"--show-pushes", "yes|no", "Print RESP3 pushes (default: at a terminal).", FLAG_YES_OR_NO,
     FIELD(shows_pushes)},
    {"--eval", "FILE", "Run a Lua script with: KEY ... , ARG ...", FLAG_TEXT, FIELD(script_path)},
    {"--pipe", NULL, "Send standard input, which is RESP, at full speed.", FLAG_CHOICE, FIELD(task),
     TASK_PIPE},
    {"--pipe-timeout", "SECONDS", "How long --pipe awaits a reply (default: 30; 0 is for ever).",
     FLAG_INTEGER, FIELD(pipe_timeout_seconds), 0, FLAG_MAX_SECONDS},
    {"--scan", NULL, "List the keys.", FLAG_CHOICE, FIELD(task), TASK_SCAN},
    {"--pattern", "GLOB", "Scan only the keys that match.", FLAG_TEXT, FIELD(scan_pattern)},
    {"--count", "COUNT", "Keys for each SCAN (default: 100).", FLAG_INTEGER, FIELD(scan_count), 1, INT32_MAX},
    {"--bigkeys", NULL, "Find the keys with the most elements.", FLAG_CHOICE, FIELD(task), TASK_BIG_KEYS},
    {"--memkeys", NULL, "Find the keys that take the most memory.", FLAG_CHOICE, FIELD(task),
     TASK_MEMORY_KEYS},
    {"--memkeys-samples", "COUNT", "The same, sampling this many elements of a key; 0 is all.", FLAG_INTEGER,
     FIELD(memory_samples), 0, INT32_MAX},
    {"--keystats", NULL, "Show where the memory goes, by key, type and size.", FLAG_CHOICE, FIELD(task),
     TASK_KEY_STATS},
    {"--hotkeys", NULL, "Find the keys that are used most. Needs an LFU policy.", FLAG_CHOICE, FIELD(task),
     TASK_HOT_KEYS},
    {"--top", "COUNT", "How many keys those two list (default: 10 and 16).", FLAG_INTEGER, FIELD(top_keys), 1,
     MOST_TOP_KEYS},
    {"--hotkeys-count", "COUNT", NULL, FLAG_INTEGER, FIELD(top_keys), 1, MOST_TOP_KEYS},
    {"--rdb", "FILE", "Fetch a snapshot; - is standard output.", FLAG_TEXT, FIELD(snapshot_path)},
    {"--stat", NULL, "Watch keys, memory, clients and requests.", FLAG_CHOICE, FIELD(task), TASK_STAT},
    {"--aof", NULL, "Watch the append-only log.", FLAG_CHOICE, FIELD(task), TASK_AOF},
    {"--latency", NULL, "Watch the round-trip time, in milliseconds.", FLAG_CHOICE, FIELD(task),
     TASK_LATENCY},
    {"--latency-history", NULL, "The same, afresh every 15 s (-i).", FLAG_CHOICE, FIELD(task),
     TASK_LATENCY_HISTORY},
    {"--help", NULL, "Print this text.", FLAG_CHOICE, FIELD(task), TASK_HELP},
    {"--version", NULL, "Print the version.", FLAG_CHOICE, FIELD(task), TASK_VERSION},
    {"-v", NULL, NULL, FLAG_CHOICE, FIELD(task), TASK_VERSION},
};

static const FlagTable own_flags = {flags, COUNT_OF(flags)};

void optionsPrintUsage(void) {
    puts("Usage: redoubt-cli [OPTION ...] [COMMAND [ARGUMENT ...]]\n\n"
         "With no command, reads commands from standard input or, at a terminal, from a prompt.\n");
    flagsPrint(endpoint_flags);
    flagsPrint(own_flags);
}

/* What the flags imply, and those that exclude each other. */
static void settle(Options *options) {
    if (options->endpoint.protocol == 0) {
        bool prints_json = options->style.mode == OUTPUT_JSON || options->style.mode == OUTPUT_QUOTED_JSON;
        options->endpoint.protocol = prints_json ? 3 : 2;
    }
    if (options->task == TASK_COMMANDS && options->memory_samples != SAMPLES_NOT_GIVEN) {
        options->task = TASK_MEMORY_KEYS;
    }
    if (options->last_argument_from_input && options->input_tag != NULL) {
        fatal("Options -x and -X are mutually exclusive.");
    }
}

void optionsParse(Options *options, int argc, char **argv) {
    bool at_terminal = isatty(STDOUT_FILENO);
    *options = (Options){
        .endpoint = default_endpoint,
        .style = {at_terminal ? OUTPUT_STANDARD : OUTPUT_RAW, "\n", "\n"},
        .repeat = REPEAT_NOT_GIVEN,
        .shows_pushes = at_terminal,
        .memory_samples = SAMPLES_NOT_GIVEN,
        .scan_count = DEFAULT_SCAN_COUNT,
        .pipe_timeout_seconds = DEFAULT_PIPE_TIMEOUT_SECONDS,
    };
    int next = 1;
    while (next < argc && argv[next][0] == '-') {
        if (strcmp(argv[next], "-h") == 0 && next + 1 == argc) {
            options->task = TASK_HELP;
            next++;
        } else if (!flagsTake(endpoint_flags, &options->endpoint, argc, argv, &next) &&
                   !flagsTake(own_flags, options, argc, argv, &next)) {
            flagsRefuseUnknown(argv[next]);
        }
    }
    options->command = argv + next;
    options->command_length = (size_t)(argc - next);
    settle(options);
}

bool optionsAllowRound(const Options *options, int64_t round) {
    return options->repeat < 0 || round < options->repeat;
}

void optionsPause(const Options *options, double default_seconds) {
    double seconds = options->interval_seconds > 0 ? options->interval_seconds : default_seconds;
    if (seconds > 0) {
        time_t whole = (time_t)seconds;
        fflush(stdout);
        nanosleep(&(struct timespec){whole, (long)((seconds - (double)whole) * 1e9)}, NULL);
    }
}
