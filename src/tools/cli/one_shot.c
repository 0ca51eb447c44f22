/* The command on the command line, or the script of --eval. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "number/number.h"
#include "tools/cli/input.h"
#include "tools/cli/session.h"
#include "tools/cli/tasks.h"
#include "tools/common/fatal.h"

enum {
    EVAL_PREFIX_WORDS = 3, /* EVAL script numkeys */
};

static Slice readScript(Input *script) {
    script->fd = open(script->name, O_RDONLY | O_CLOEXEC);
    if (script->fd < 0) {
        fatal("Can't open file '%s': %s", script->name, strerror(errno));
    }
    inputBeginText(script);
    Slice text = inputReadAll(script);
    close(script->fd);
    return text;
}

static Slice *findTag(Slice *words, size_t count, const char *tag) {
    for (size_t i = 0; i < count; i++) {
        if (sliceEquals(words[i], sliceOf(tag))) {
            return &words[i];
        }
    }
    fatal("-X %s: the command has no such argument", tag);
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
    Input script = {.name = options->script_path};
    char key_count[INT64_TEXT_SIZE];
    if (options->script_path != NULL) {
        comma = countKeys(options);
        words[count++] = SLICE("EVAL");
        words[count++] = readScript(&script);
        words[count++] = (Slice){key_count, formatUint64(key_count, comma)};
    }
    for (size_t i = 0; i < options->command_length; i++) {
        if (i != comma) {
            words[count++] = sliceOf(options->command[i]);
        }
    }
    Input input = {.fd = STDIN_FILENO, .name = "standard input"};
    if (options->last_argument_from_input) {
        words[count++] = inputReadAll(&input);
    } else if (options->input_tag != NULL) {
        Slice *tagged = findTag(words, count, options->input_tag);
        *tagged = inputReadAll(&input);
    }
    Session session;
    int64_t repeat = options->repeat != REPEAT_NOT_GIVEN ? options->repeat : 1;
    bool succeeded = sessionStart(&session, options, false) && sessionRun(&session, words, count, repeat);
    bufferFree(&input.bytes);
    bufferFree(&script.bytes);
    memFree(words);
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
