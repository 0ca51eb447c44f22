/* The command on the command line, or the script of --eval. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "alloc/alloc.h"
#include "number/number.h"
#include "tools/cli/session.h"
#include "tools/cli/tasks.h"
#include "tools/common/fatal.h"

enum {
    READ_SIZE = 64 * 1024,
    EVAL_PREFIX_WORDS = 3, /* EVAL script numkeys */
};

static Slice readAll(FILE *file, const char *name, Buffer *bytes) {
    while (!feof(file)) {
        char *end = bufferReserve(bytes, READ_SIZE);
        bytes->length += fread(end, 1, READ_SIZE, file);
        if (ferror(file)) {
            fatal("Can't read %s: %s", name, strerror(errno));
        }
    }
    return bufferSlice(bytes);
}

static Slice readScript(const char *path, Buffer *script) {
    FILE *file = fopen(path, "re");
    if (file == NULL) {
        fatal("Can't open file '%s': %s", path, strerror(errno));
    }
    readAll(file, path, script);
    fclose(file);
    return bufferSlice(script);
}

/* A script's keys are the words before the first lone comma. */
static size_t countKeys(const Options *options) {
    size_t count = 0;
    while (count < options->command_length && strcmp(options->command[count], ",") != 0) {
        count++;
    }
    return count;
}

int runOneShot(const Options *options) {
    Slice *words = memAlloc((EVAL_PREFIX_WORDS + options->command_length + 1) * sizeof(Slice));
    size_t count = 0;
    size_t comma = SIZE_MAX;
    Buffer script = {0};
    char key_count[INT64_TEXT_SIZE];
    if (options->script_path != NULL) {
        comma = countKeys(options);
        words[count++] = SLICE("EVAL");
        words[count++] = readScript(options->script_path, &script);
        words[count++] = (Slice){key_count, formatUint64(key_count, comma)};
    }
    for (size_t i = 0; i < options->command_length; i++) {
        if (i != comma) {
            words[count++] = sliceOf(options->command[i]);
        }
    }
    Buffer input = {0};
    if (options->last_argument_from_input) {
        words[count++] = readAll(stdin, "standard input", &input);
    }
    Session session;
    int64_t repeat = options->repeat != REPEAT_NOT_GIVEN ? options->repeat : 1;
    bool succeeded = sessionStart(&session, options, false) && sessionRun(&session, words, count, repeat);
    bufferFree(&input);
    bufferFree(&script);
    memFree(words);
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
