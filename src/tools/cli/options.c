#include "tools/cli/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "base/count_of.h"
#include "number/number.h"
#include "tools/cli/fatal.h"
#include "tools/cli/uri.h"

enum {
    DEFAULT_PORT = 6379,
    DEFAULT_SCAN_COUNT = 100,
    DEFAULT_PIPE_TIMEOUT_SECONDS = 30,
    MAX_SECONDS = 1000000,
};

typedef enum FlagKind {
    FLAG_SWITCH,
    FLAG_TEXT,
    FLAG_INTEGER,
    FLAG_SECONDS,
    FLAG_YES_OR_NO,
    FLAG_URI,
    FLAG_TASK,
    FLAG_OUTPUT,
    FLAG_PROTOCOL,
} FlagKind;

typedef struct Flag {
    const char *name;
    const char *value_name; /* NULL if the flag takes no value */
    const char *help;       /* NULL for a second spelling */
    FlagKind kind;
    size_t field;
    int64_t low; /* the least integer, or the task, output mode or protocol that the flag picks */
    int64_t high;
} Flag;

#define FIELD(name) .field = offsetof(Options, name)

static const Flag flags[] = {
    {"-h", "HOST", "The server's host (default: 127.0.0.1).", FLAG_TEXT, FIELD(endpoint.host)},
    {"-p", "PORT", "Its port (default: 6379).", FLAG_INTEGER, FIELD(endpoint.port), 1, UINT16_MAX},
    {"-s", "PATH", "Its unix socket, in place of host and port.", FLAG_TEXT, FIELD(endpoint.socket_path)},
    {"-u", "URI", "redis://[[USER]:PASSWORD@]HOST[:PORT][/DB]", .kind = FLAG_URI},
    {"-t", "SECONDS", "Give up connecting after this long.", FLAG_SECONDS, FIELD(endpoint.timeout_seconds)},
    {"-a", "PASSWORD", "The password. REDISCLI_AUTH hides it better.", FLAG_TEXT, FIELD(endpoint.password)},
    {"--pass", "PASSWORD", NULL, FLAG_TEXT, FIELD(endpoint.password)},
    {"--user", "NAME", "The ACL user.", FLAG_TEXT, FIELD(endpoint.user)},
    {"--askpass", NULL, "Ask for the password.", FLAG_SWITCH, FIELD(asks_for_password)},
    {"--no-auth-warning", NULL, "Do not warn about -a.", FLAG_SWITCH, FIELD(hides_password_warning)},
    {"-n", "DB", "The database number.", FLAG_INTEGER, FIELD(endpoint.database), 0, INT32_MAX},
    {"-2", NULL, "Speak RESP2 (the default, except with --json).", FLAG_PROTOCOL, .low = 2},
    {"-3", NULL, "Speak RESP3.", FLAG_PROTOCOL, .low = 3},
    {"-r", "COUNT", "Repeat the command; -1 is for ever.", FLAG_INTEGER, FIELD(repeat), -1, INT64_MAX},
    {"-i", "SECONDS", "Wait between repeats, scans or samples.", FLAG_SECONDS, FIELD(interval_seconds)},
    {"-x", NULL, "Standard input is the last argument.", FLAG_SWITCH, FIELD(last_argument_from_input)},
    {"-e", NULL, "Exit with status 1 on an error reply.", FLAG_SWITCH, FIELD(exits_on_error)},
    {"--raw", NULL, "Print bytes as they are (the default in a pipe).", FLAG_OUTPUT, .low = OUTPUT_RAW},
    {"--no-raw", NULL, "Print types and quotes.", FLAG_OUTPUT, .low = OUTPUT_STANDARD},
    {"--csv", NULL, "Print CSV.", FLAG_OUTPUT, .low = OUTPUT_CSV},
    {"--json", NULL, "Print JSON.", FLAG_OUTPUT, .low = OUTPUT_JSON},
    {"--quoted-json", NULL, "Print JSON in ASCII.", FLAG_OUTPUT, .low = OUTPUT_QUOTED_JSON},
    {"-d", "TEXT", "Separates raw elements (default: newline).", FLAG_TEXT, FIELD(style.element_separator)},
    {"-D", "TEXT", "Ends raw replies (default: newline).", FLAG_TEXT, FIELD(style.reply_terminator)},
    {"--show-pushes", "yes|no", "Print RESP3 pushes (default: at a terminal).", FLAG_YES_OR_NO,
     FIELD(shows_pushes)},
    {"--eval", "FILE", "Run a Lua script with: KEY ... , ARG ...", FLAG_TEXT, FIELD(script_path)},
    {"--pipe", NULL, "Send standard input, which is RESP, at full speed.", FLAG_TASK, .low = TASK_PIPE},
    {"--pipe-timeout", "SECONDS", "How long --pipe awaits a reply (default: 30; 0 is for ever).",
     FLAG_INTEGER, FIELD(pipe_timeout_seconds), 0, MAX_SECONDS},
    {"--scan", NULL, "List the keys.", FLAG_TASK, .low = TASK_SCAN},
    {"--pattern", "GLOB", "Scan only the keys that match.", FLAG_TEXT, FIELD(scan_pattern)},
    {"--count", "COUNT", "Keys for each SCAN (default: 100).", FLAG_INTEGER, FIELD(scan_count), 1, INT32_MAX},
    {"--bigkeys", NULL, "Find the keys with the most elements.", FLAG_TASK, .low = TASK_BIG_KEYS},
    {"--memkeys", NULL, "Find the keys that take the most memory.", FLAG_TASK, .low = TASK_MEMORY_KEYS},
    {"--rdb", "FILE", "Fetch a snapshot; - is standard output.", FLAG_TEXT, FIELD(snapshot_path)},
    {"--stat", NULL, "Watch keys, memory, clients and requests.", FLAG_TASK, .low = TASK_STAT},
    {"--aof", NULL, "Watch the append-only log.", FLAG_TASK, .low = TASK_AOF},
    {"--latency", NULL, "Watch the round-trip time, in milliseconds.", FLAG_TASK, .low = TASK_LATENCY},
    {"--latency-history", NULL, "The same, afresh every 15 s (-i).", FLAG_TASK, .low = TASK_LATENCY_HISTORY},
    {"--help", NULL, "Print this text.", FLAG_TASK, .low = TASK_HELP},
    {"--version", NULL, "Print the version.", FLAG_TASK, .low = TASK_VERSION},
    {"-v", NULL, NULL, FLAG_TASK, .low = TASK_VERSION},
};

void optionsPrintUsage(void) {
    puts("Usage: redoubt-cli [OPTION ...] [COMMAND [ARGUMENT ...]]\n\n"
         "With no command, reads commands from standard input or, at a terminal, from a prompt.\n");
    for (const Flag *flag = flags; flag < flags + COUNT_OF(flags); flag++) {
        if (flag->help != NULL) {
            int width = 23 - (int)strlen(flag->name);
            printf("  %s %-*s %s\n", flag->name, width, flag->value_name != NULL ? flag->value_name : "",
                   flag->help);
        }
    }
}

static const Flag *findFlag(const char *name) {
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if (strcmp(flags[i].name, name) == 0) {
            return &flags[i];
        }
    }
    if (strcmp(name, "--tls") == 0 || strcmp(name, "--cluster") == 0 || strcmp(name, "-c") == 0) {
        fatal("%s is not supported: Redoubt has neither TLS nor cluster mode", name);
    }
    fatal("Unknown option '%s'. --help lists the options.", name);
}

static int64_t integerValue(const Flag *flag, const char *text) {
    int64_t value;
    if (!parseInt64(sliceOf(text), &value) || value < flag->low || value > flag->high) {
        fatal("%s needs an integer from %lld to %lld, not '%s'", flag->name, (long long)flag->low,
              (long long)flag->high, text);
    }
    return value;
}

static double secondsValue(const Flag *flag, const char *text) {
    double value;
    if (!parseDouble(sliceOf(text), &value) || value < 0 || value > MAX_SECONDS) {
        fatal("%s needs a number of seconds from 0 to %d, not '%s'", flag->name, MAX_SECONDS, text);
    }
    return value;
}

static bool yesOrNoValue(const Flag *flag, const char *text) {
    if (text[0] == '\0' || strchr("yYnN", text[0]) == NULL) {
        fatal("%s needs yes or no, not '%s'", flag->name, text);
    }
    return text[0] == 'y' || text[0] == 'Y';
}

static void applyFlag(Options *options, const Flag *flag, const char *value) {
    void *field = (char *)options + flag->field;
    switch (flag->kind) {
    case FLAG_SWITCH:
        *(bool *)field = true;
        break;
    case FLAG_TEXT:
        *(const char **)field = value;
        break;
    case FLAG_INTEGER:
        *(int64_t *)field = integerValue(flag, value);
        break;
    case FLAG_SECONDS:
        *(double *)field = secondsValue(flag, value);
        break;
    case FLAG_YES_OR_NO:
        *(bool *)field = yesOrNoValue(flag, value);
        break;
    case FLAG_URI:
        uriApply(value, &options->endpoint);
        break;
    case FLAG_TASK:
        options->task = (Task)flag->low;
        break;
    case FLAG_OUTPUT:
        options->style.mode = (OutputMode)flag->low;
        break;
    case FLAG_PROTOCOL:
        options->endpoint.protocol = (int)flag->low;
        break;
    }
}

static void fillInImpliedOptions(Options *options) {
    Endpoint *endpoint = &options->endpoint;
    if (endpoint->protocol == 0) {
        bool prints_json = options->style.mode == OUTPUT_JSON || options->style.mode == OUTPUT_QUOTED_JSON;
        endpoint->protocol = prints_json ? 3 : 2;
    }
    if (endpoint->password == NULL) {
        endpoint->password = getenv("REDISCLI_AUTH");
    } else if (!options->hides_password_warning) {
        fputs("Warning: other users of this machine can see a password given with -a or -u.\n", stderr);
    }
}

void optionsParse(Options *options, int argc, char **argv) {
    bool at_terminal = isatty(STDOUT_FILENO);
    *options = (Options){
        .endpoint = {.host = "127.0.0.1", .port = DEFAULT_PORT},
        .style = {at_terminal ? OUTPUT_STANDARD : OUTPUT_RAW, "\n", "\n"},
        .repeat = REPEAT_NOT_GIVEN,
        .shows_pushes = at_terminal,
        .scan_count = DEFAULT_SCAN_COUNT,
        .pipe_timeout_seconds = DEFAULT_PIPE_TIMEOUT_SECONDS,
    };
    int next = 1;
    while (next < argc && argv[next][0] == '-') {
        const char *name = argv[next++];
        const Flag *flag = findFlag(strcmp(name, "-h") == 0 && next == argc ? "--help" : name);
        if (flag->value_name != NULL && next == argc) {
            fatal("%s needs a value: %s %s", name, name, flag->value_name);
        }
        applyFlag(options, flag, flag->value_name != NULL ? argv[next++] : "");
    }
    options->command = argv + next;
    options->command_length = (size_t)(argc - next);
    fillInImpliedOptions(options);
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
