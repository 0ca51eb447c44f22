#include "config/unknown.h"

#include <ctype.h>

#include "config/directive.h"

enum {
    NAME_LENGTH_MAX = 64,
    /* A suggestion may differ by one edit, and one more for each so many letters. */
    LETTERS_PER_EDIT = 8,
};

typedef struct {
    Slice misspelt;
    const char *name;
    size_t distance;
} Search;

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Counts insertions, deletions, replacements and swaps of neighbours. `name` is in lower case. */
static size_t editDistance(Slice typed, Slice name) {
    size_t cost[NAME_LENGTH_MAX + 1][NAME_LENGTH_MAX + 1];
    for (size_t i = 0; i <= typed.length; i++) {
        for (size_t j = 0; j <= name.length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            int letter = tolower((unsigned char)typed.data[i - 1]);
            size_t best = cost[i - 1][j - 1] + (letter != name.data[j - 1]);
            best = smaller(best, smaller(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && letter == name.data[j - 2] &&
                tolower((unsigned char)typed.data[i - 2]) == name.data[j - 1]) {
                best = smaller(best, cost[i - 2][j - 2] + 1);
            }
            cost[i][j] = best;
        }
    }
    return cost[typed.length][name.length];
}

static void consider(Search *search, const char *name) {
    size_t distance = editDistance(search->misspelt, slicePrefix(sliceOf(name), NAME_LENGTH_MAX));
    if (distance < search->distance) {
        search->name = name;
        search->distance = distance;
    }
}

/* NULL if no name is close. */
static const char *suggestDirective(Slice misspelt) {
    Search search = {slicePrefix(misspelt, NAME_LENGTH_MAX), NULL, 2 + misspelt.length / LETTERS_PER_EDIT};
    for (size_t i = 0; i < directiveCount(); i++) {
        consider(&search, directiveAt(i)->name);
        if (directiveAt(i)->alias != NULL) {
            consider(&search, directiveAt(i)->alias);
        }
    }
    consider(&search, "include");
    consider(&search, "user");
    consider(&search, "rename-command");
    return search.name;
}

/* The length of a secret directive's name at the word's start, or 0. */
static size_t secretNameLength(Slice word) {
    for (size_t length = 1; length < word.length; length++) {
        if (directiveNameIsSecret(slicePrefix(word, length))) {
            return length;
        }
    }
    return 0;
}

static bool isSeparator(char byte) {
    return ispunct((unsigned char)byte) && strchr("-_.", byte) == NULL;
}

/* What follows a separator may be a value. Separators at the start are kept: they are then the fault. */
static Slice beforeSeparator(Slice word) {
    for (size_t i = 1; i < word.length; i++) {
        if (isSeparator(word.data[i]) && !isSeparator(word.data[i - 1])) {
            return slicePrefix(word, i);
        }
    }
    return word;
}

bool refuseUnknownDirective(Slice word, const char *origin, ConfigError *error) {
    word = slicePrefix(word, NAME_LENGTH_MAX);
    Slice name = beforeSeparator(word);
    const char *suggestion = suggestDirective(name);
    if (name.length < word.length && suggestion != NULL && sliceIs(name, suggestion)) {
        return configFail(error, "%s: write a space, not '%c', after '%s'", origin, word.data[name.length],
                          suggestion);
    }
    Slice secret_name = slicePrefix(name, secretNameLength(name));
    if (secret_name.length > 0) {
        return configFail(error, "%s: unknown directive that begins with \"%.*s\"; is a space missing?",
                          origin, SLICE_FORMAT(secret_name));
    }
    Buffer shown = {0};
    bufferAppendQuoted(&shown, name);
    if (suggestion != NULL) {
        bufferPrintf(&shown, "; did you mean \"%s\"?", suggestion);
    }
    configFail(error, "%s: unknown directive %s", origin, bufferText(&shown));
    bufferFree(&shown);
    return false;
}
