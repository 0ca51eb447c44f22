/* Reading the config file, the files that it includes, and the flags. */
#include "config/load.h"

#include <glob.h>
#include <limits.h>
#include <stdlib.h>

#include "alloc/alloc.h"
#include "base/array.h"
#include "config/line.h"
#include "config/problems.h"
#include "config/settings/access.h"
#include "config/text_file.h"
#include "config/unknown.h"
#include "config/value_types.h"
#include "os/log.h"

enum {
    INCLUDE_DEPTH_MAX = 16
};

typedef struct {
    ConfigProblems problems;
    size_t depth;            /* of includes */
    const char *included_at; /* the outermost include that is being read, or NULL */
    bool has_save_points;    /* the first `save` replaces what there was, and the others add to it */
    bool has_bad_dir;        /* a `dir` that cannot be entered is an error unless a later one overrides it */
    ConfigError dir_error;
} Loader;

static char file_path[PATH_MAX];
static bool was_given[DIRECTIVES_MAX];
static bool was_included[DIRECTIVES_MAX];

static void loadFile(Loader *loader, const char *path);

static void noteProblem(Loader *loader, const ConfigError *cause) {
    ConfigError placed = *cause;
    if (loader->included_at != NULL) {
        configFail(&placed, "%s (included at %s)", cause->text, loader->included_at);
    }
    problemsAdd(&loader->problems, placed.text);
}

static void clearDeclarations(Declarations *declarations) {
    for (size_t i = 0; i < declarations->count; i++) {
        memFree(declarations->lines[i].words);
        memFree(declarations->lines[i].origin);
    }
    memFree(declarations->lines);
    *declarations = (Declarations){0};
}

void configSetDefaults(void) {
    directiveSetAllDefaults();
    clearDeclarations(&access_settings.user);
    clearDeclarations(&access_settings.rename_command);
    memset(was_given, 0, sizeof(was_given));
    memset(was_included, 0, sizeof(was_included));
    file_path[0] = '\0';
}

const char *configFilePath(void) {
    return file_path;
}

bool configWasIncluded(const Directive *directive) {
    return was_included[directiveIndex(directive)];
}

static bool declare(Declarations *declarations, const Words *words, const char *origin) {
    declarations->lines = arrayWithRoom(declarations->lines, declarations->count, sizeof(Declaration));
    declarations->lines[declarations->count++] = (Declaration){
        sliceCopyArray(words->items + 1, words->count - 1), words->count - 1, sliceToText(sliceOf(origin))};
    return true;
}

/* A pattern may match no file, but a plain path must exist. */
static bool includeFiles(Loader *loader, const char *pattern) {
    if (strpbrk(pattern, "*?[") == NULL) {
        loadFile(loader, pattern);
        return true;
    }
    glob_t matches;
    int result = glob(pattern, 0, NULL, &matches);
    if (result != 0) {
        return result == GLOB_NOMATCH;
    }
    for (size_t i = 0; i < matches.gl_pathc; i++) {
        loadFile(loader, matches.gl_pathv[i]);
    }
    globfree(&matches);
    return true;
}

static bool include(Loader *loader, Slice pattern, const char *origin, ConfigError *error) {
    if (loader->depth == INCLUDE_DEPTH_MAX) {
        configFail(error, "%s: includes nest more than %d deep; does a file include itself?", origin,
                   INCLUDE_DEPTH_MAX);
        noteProblem(loader, error);
        loader->problems.is_full = true; /* each level would go round again */
        return false;
    }
    const char *enclosing = loader->included_at;
    loader->included_at = enclosing != NULL ? enclosing : origin;
    loader->depth++;
    bool is_listed = includeFiles(loader, pattern.data);
    loader->depth--;
    loader->included_at = enclosing;
    return is_listed || configFail(error, "%s: include: cannot list '%s'", origin, pattern.data);
}

static bool addSavePoints(const Directive *save, const Words *words, ConfigError *error) {
    Buffer all = {0};
    save->type->format(save, &all);
    for (size_t i = 1; i < words->count; i++) {
        bufferAppendByte(&all, ' ');
        bufferAppendSlice(&all, words->items[i]);
    }
    bool is_set = directiveSetText(save, bufferSlice(&all), error);
    bufferFree(&all);
    return is_set;
}

static bool setDirective(Loader *loader, const Directive *directive, const Words *words, const char *origin,
                         ConfigError *error) {
    was_given[directiveIndex(directive)] = true;
    was_included[directiveIndex(directive)] |= loader->depth > 0;
    bool is_save = directive->type == &save_value;
    bool adds = is_save && loader->has_save_points && (words->count == 1 || words->items[1].length > 0);
    loader->has_save_points |= is_save;
    ConfigError cause;
    bool is_set = adds ? addSavePoints(directive, words, &cause)
                       : directiveSetWords(directive, words->items + 1, words->count - 1, &cause);
    if (directive->type == &directory_value && words->count == 2) {
        loader->has_bad_dir = !is_set;
        if (!is_set) {
            configFail(&loader->dir_error, "%s: dir: cannot enter '%s': %s", origin, words->items[1].data,
                       cause.text);
        }
        return true;
    }
    return is_set || configFail(error, "%s: %s: %s", origin, directive->name, cause.text);
}

/* Errors never quote the line, which may hold a password. */
static bool loadWords(Loader *loader, const Words *words, const char *origin, ConfigError *error) {
    Slice name = words->items[0];
    const Directive *directive = directiveFind(name);
    if (directive != NULL) {
        return setDirective(loader, directive, words, origin, error);
    }
    if (sliceIs(name, "include")) {
        return words->count == 2 ? include(loader, words->items[1], origin, error)
                                 : configFail(error, "%s: include: wrong number of arguments", origin);
    }
    if (sliceIs(name, "user")) {
        return words->count >= 2 ? declare(&access_settings.user, words, origin)
                                 : configFail(error, "%s: user: wrong number of arguments", origin);
    }
    if (sliceIs(name, "rename-command")) {
        return words->count == 3 ? declare(&access_settings.rename_command, words, origin)
                                 : configFail(error, "%s: rename-command: wrong number of arguments", origin);
    }
    if (sliceIs(name, "loadmodule")) {
        return configFail(error, "%s: loadmodule: Redoubt has no module API", origin);
    }
    if (sliceIs(name, "sentinel")) {
        return configFail(error, "%s: sentinel: Redoubt is not a Sentinel; run redis-sentinel beside it",
                          origin);
    }
    return refuseUnknownDirective(name, origin, error);
}

static void loadLines(Loader *loader, Slice text, const char *name) {
    Words words = {0};
    Buffer origin = {0};
    Slice line;
    for (size_t number = 1; !loader->problems.is_full && textNextLine(&text, &line); number++) {
        origin.length = 0;
        bufferPrintf(&origin, "%s:%zu", name, number);
        Slice comment;
        ConfigError error;
        if (!configSplitLine(line, &words, &comment)) {
            configFail(&error, "%s: unbalanced quotes", bufferText(&origin));
            noteProblem(loader, &error);
        } else if (words.count > 0 && !loadWords(loader, &words, bufferText(&origin), &error)) {
            noteProblem(loader, &error);
        }
    }
    wordsFree(&words);
    bufferFree(&origin);
}

static void loadFile(Loader *loader, const char *path) {
    Buffer text = {0};
    ConfigError error;
    if (textFileRead(path, &text, &error)) {
        loadLines(loader, bufferSlice(&text), strcmp(path, "-") == 0 ? "standard input" : path);
    } else {
        noteProblem(loader, &error);
    }
    bufferFree(&text);
}

static bool finishLoading(Loader *loader) {
    if (loader->has_bad_dir) {
        noteProblem(loader, &loader->dir_error);
    }
    return loader->problems.count == 0;
}

bool configLoadText(Slice text, const char *origin, ConfigError *error) {
    Loader loader = {.problems = {.report = error}};
    Buffer decoded = {0};
    bool is_text = textDecode(text, origin, &decoded, error);
    if (is_text) {
        loadLines(&loader, bufferSlice(&decoded), origin);
    }
    bufferFree(&decoded);
    return is_text && finishLoading(&loader);
}

static bool isFlag(const char *argument) {
    return strncmp(argument, "--", 2) == 0;
}

/* Takes one flag and its values, and returns the index after them. "--port 1" may be a single argument. */
static int readFlag(int count, char *const *arguments, int next, Words *words) {
    Slice first = sliceOf(arguments[next++] + 2);
    Slice rest = first;
    if (!wordsSplit(&rest, (SplitRules){0}, words) || words->count == 0) {
        wordsFree(words);
        wordsAdd(words, first);
    }
    bool is_save = sliceIs(words->items[0], "save");
    /* The first value may itself begin with "--", as a password can. Only --save may go without one. */
    while (next < count && (!isFlag(arguments[next]) || (words->count == 1 && !is_save))) {
        wordsAdd(words, sliceOf(arguments[next++]));
    }
    if (is_save && words->count == 1) {
        wordsAdd(words, SLICE(""));
    }
    return next;
}

static void loadFlags(Loader *loader, int count, char *const *arguments) {
    ConfigError error;
    if (count > 0 && !isFlag(arguments[0])) {
        configFail(&error, "command line: expected --directive, found '%s'", arguments[0]);
        noteProblem(loader, &error);
        return;
    }
    loader->has_save_points = false;
    for (int next = 0; next < count;) {
        Words words = {0};
        next = readFlag(count, arguments, next, &words);
        if (!loadWords(loader, &words, "command line", &error)) {
            noteProblem(loader, &error);
        }
        wordsFree(&words);
    }
}

bool configLoadArguments(int count, char *const *arguments, ConfigError *error) {
    Loader loader = {.problems = {.report = error}};
    int first = 0;
    if (count > 0 && arguments[0][0] != '-') {
        if (realpath(arguments[0], file_path) == NULL) {
            file_path[0] = '\0';
        }
        loadFile(&loader, arguments[first++]);
    }
    bool reads_input = false;
    if (first < count && strcmp(arguments[first], "-") == 0) {
        reads_input = true;
        first++;
    } else if (first < count && strcmp(arguments[count - 1], "-") == 0) {
        reads_input = true;
        count--;
    }
    if (reads_input) {
        loadFile(&loader, "-");
    }
    loadFlags(&loader, count - first, arguments + first);
    return finishLoading(&loader);
}

bool configWasGiven(const char *name) {
    const Directive *directive = directiveFind(sliceOf(name));
    return directive != NULL && was_given[directiveIndex(directive)];
}

void configLogIneffective(void) {
    Buffer names = {0};
    for (size_t i = 0; i < directiveCount(); i++) {
        Buffer name = {0};
        if (was_given[i] && directiveNameIneffective(directiveAt(i), &name)) {
            bufferPrintf(&names, "%s%s", names.length > 0 ? ", " : "", bufferText(&name));
        }
        bufferFree(&name);
    }
    if (names.length > 0) {
        serverLog(LEVEL_NOTICE, "These directives have no effect in Redoubt: %s", bufferText(&names));
    }
    bufferFree(&names);
}
