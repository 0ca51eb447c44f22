/* The server under a recorder, and the checker of its recordings: see docs/crash-simulator.md. */
#include <stdlib.h>

#include "aof/limits.h"
#include "base/random.h"
#include "check.h"
#include "os/file.h"
#include "recorder.h"
#include "recovery.h"
#include "require.h"
#include "virtual_clock.h"

static const char usage[] =
    "Usage: crash-simulator record RECORDING [--longest-sync-us N] [--short-turns 1] [--small-limits 1]\n"
    "                              [--faults 'KIND CALL N ...'] -- redoubt-server [ARGUMENT ...]\n"
    "       crash-simulator check RECORDING [--seed N] [--states N] [--sparseness N] [--in-order 1]\n"
    "                              [--from-fault 1] [-- --DIRECTIVE VALUE ...]\n"
    "       crash-simulator show RECORDING\n";

/* The word after `flag`, among those up to "--" or NULL. */
static const char *textOption(char **words, const char *flag) {
    for (; words[0] != NULL && words[1] != NULL && strcmp(words[0], "--") != 0; words += 2) {
        if (strcmp(words[0], flag) == 0) {
            return words[1];
        }
    }
    return "";
}

static uint64_t option(char **words, const char *flag, uint64_t fallback) {
    const char *text = textOption(words, flag);
    return *text != '\0' ? strtoull(text, NULL, 10) : fallback;
}

/* The words after "--". */
static char **serverWords(char **words) {
    while (*words != NULL && strcmp(*words, "--") != 0) {
        words++;
    }
    return *words != NULL ? words + 1 : words;
}

/* The handshake takes real time, so it keeps its limit. A pipe holds at least a page. */
static void useSmallLimits(void) {
    aof_limits.gathered_bytes = 100;
    aof_limits.congested_bytes = 1500;
    aof_limits.reserve_after_writes = 2;
    aof_limits.reserve_least_bytes = 600;
    aof_limits.reserve_most_bytes = 3000;
    aof_limits.diff_block_bytes = 200;
    aof_limits.diff_pipe_bytes = 4096;
    aof_limits.diff_send_bytes = 300;
    aof_limits.diff_child_bytes = 8192;
    aof_limits.handover_loop_bytes = 150;
    aof_limits.handover_sync_bytes = 600;
    aof_limits.handover_step_bytes = 400;
    aof_limits.draft_write_back_bytes = 300;
    aof_limits.draft_sync_bytes = 3000;
    aof_limits.early_sync_bytes = 200;
}

static _Noreturn void record(const char *path, char **words) {
    Recording *recording = recordingOpen(path);
    if (!recording->has_started) {
        faultPlanAddText(&recording->faults, textOption(words, "--faults"));
    }
    if (option(words, "--short-turns", 0)) {
        virtualClockUseShortTurns();
    }
    if (option(words, "--small-limits", 0)) {
        useSmallLimits();
    }
    char **command = serverWords(words);
    int count = 0;
    while (command[count] != NULL) {
        count++;
    }
    recorderStart(recording, option(words, "--longest-sync-us", 0));
    _exit(serverMain(count, command));
}

static int check(char **words) {
    const char *path = *words++;
    char evidence_path[FILE_PATH_SIZE];
    (void)snprintf(evidence_path, sizeof evidence_path, "%s.violation", path);
    const CheckOptions options = {
        .states = option(words, "--states", 0),
        .sparseness = option(words, "--sparseness", 1),
        .keeps_sector_order = option(words, "--in-order", 0) != 0,
        .starts_at_fault = option(words, "--from-fault", 0) != 0,
        .evidence_path = evidence_path,
    };
    randomSeed(option(words, "--seed", 1));
    return checkRecording(recordingOpen(path), &options) ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int show(const char *path) {
    const Recording *recording = recordingOpen(path);
    Buffer text = {0};
    for (const Event *event = NULL; (event = recordingNext(recording, event)) != NULL;) {
        eventDescribe(event, &text);
        bufferAppendByte(&text, '\n');
    }
    (void)fputs(bufferText(&text), stdout);
    bufferFree(&text);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv) {
    require(setenv("REDOUBT_CHECK_INVARIANTS", "1", 1) == 0, "turn on the check of invariants");
    const char *action = argc >= 3 ? argv[1] : "";
    if (strcmp(action, "record") == 0) {
        record(argv[2], argv + 3);
    }
    if (strcmp(action, "check") == 0) {
        recoveryHost(serverWords(argv), check, argv + 2);
    }
    if (strcmp(action, "show") == 0) {
        return show(argv[2]);
    }
    (void)fputs(usage, stderr);
    return EXIT_SIMULATOR_FAILED;
}
