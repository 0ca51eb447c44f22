/* redoubt-cli: a client that takes redis-cli's everyday flags and prints the same way. */
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#include "os/inheritance.h"
#include "os/version.h"
#include "tools/cli/tasks.h"
#include "tools/common/fatal.h"

static int runConnected(const Options *options) {
    Connection connection;
    connectionInit(&connection, &options->endpoint);
    if (!connectionOpen(&connection)) {
        return EXIT_FAILURE;
    }
    switch (options->task) {
    case TASK_PIPE:
        return runPipe(&connection, options);
    case TASK_SCAN:
        return runScan(&connection, options);
    case TASK_BIG_KEYS:
    case TASK_MEMORY_KEYS:
        return runBigKeys(&connection, options);
    case TASK_KEY_STATS:
        return runKeyStats(&connection, options);
    case TASK_HOT_KEYS:
        return runHotKeys(&connection, options);
    case TASK_STAT:
        return runStat(&connection, options);
    case TASK_AOF:
        return runAofView(&connection, options);
    case TASK_LATENCY:
    case TASK_LATENCY_HISTORY:
        return runLatency(&connection, options);
    default:
        return runSnapshot(&connection, options);
    }
}

static int run(Options *options) {
    if (options->task == TASK_HELP) {
        optionsPrintUsage();
        return EXIT_SUCCESS;
    }
    if (options->task == TASK_VERSION) {
        puts("redoubt-cli " REDOUBT_VERSION);
        return EXIT_SUCCESS;
    }
    endpointSettlePassword(&options->endpoint);
    if (options->task != TASK_COMMANDS || options->snapshot_path != NULL) {
        return runConnected(options);
    }
    return options->command_length > 0 || options->script_path != NULL ? runOneShot(options)
                                                                       : runPrompt(options);
}

int main(int argc, char **argv) {
    inheritanceMendTool();
    setlocale(LC_CTYPE, "");
    Options options;
    optionsParse(&options, argc, argv);
    int status = run(&options);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fatal("Error: cannot write to standard output");
    }
    return status;
}
