/* The server under a recorder, and the checker of its recordings: see docs/crash-simulator.md. */
#include <stdlib.h>

#include "base/random.h"
#include "check.h"
#include "os/file.h"
#include "recorder.h"
#include "recovery.h"
#include "require.h"

static const char usage[] =
    "Usage: crash-simulator record RECORDING [--longest-sync-us N] [--no-space N | --io-error N |\n"
    "                              --short-write N] -- redoubt-server [ARGUMENT ...]\n"
    "       crash-simulator check RECORDING [--seed N] [--states N] [--sparseness N] [--in-order 1]\n"
    "                              [--from-fault 1] [-- --DIRECTIVE VALUE ...]\n"
    "       crash-simulator show RECORDING\n";

/* The number after `flag`, among the words up to "--" or NULL. */
static uint64_t option(char **words, const char *flag, uint64_t fallback) {
    for (; words[0] != NULL && words[1] != NULL && strcmp(words[0], "--") != 0; words += 2) {
        if (strcmp(words[0], flag) == 0) {
            return strtoull(words[1], NULL, 10);
        }
    }
    return fallback;
}

/* The words after "--". */
static char **serverWords(char **words) {
    while (*words != NULL && strcmp(*words, "--") != 0) {
        words++;
    }
    return *words != NULL ? words + 1 : words;
}

static _Noreturn void record(const char *path, char **words) {
    static const char *const fault_flags[] = {[FAULT_NO_SPACE] = "--no-space",
                                              [FAULT_IO_ERROR] = "--io-error",
                                              [FAULT_SHORT_WRITE] = "--short-write"};
    RecorderOptions options = {.longest_sync_us = option(words, "--longest-sync-us", 0)};
    for (FaultKind fault = 0; options.failing_call == 0 && fault <= FAULT_SHORT_WRITE; fault++) {
        options.fault = fault;
        options.failing_call = option(words, fault_flags[fault], 0);
    }
    char **command = serverWords(words);
    int count = 0;
    while (command[count] != NULL) {
        count++;
    }
    recorderStart(recordingOpen(path), options);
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
