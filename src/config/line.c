#include "config/line.h"

#include <ctype.h>

#include "config/directive.h"

/* In a user's rules, '#' and a hex digit begin a password hash. A mistyped hash must be an error: taking it
 * for a comment would drop the restrictions after it. */
static bool looksLikeHash(Slice word) {
    enum {
        LONGEST_ORDINARY_WORD = 16
    };
    return word.length > LONGEST_ORDINARY_WORD || (word.length > 1 && isxdigit((unsigned char)word.data[1]));
}

/* A '#' is part of the value as long as the directive still lacks one. */
static bool startsComment(const Words *earlier, Slice word) {
    if (earlier->count == 0) {
        return true;
    }
    Slice name = earlier->items[0];
    size_t required_words = sliceIs(name, "rename-command") ? 3 : 2;
    return earlier->count >= required_words && !(sliceIs(name, "user") && looksLikeHash(word));
}

static bool takesOneWord(Slice name) {
    const Directive *directive = directiveFind(name);
    return directive != NULL ? !directive->type->takes_several_words : sliceIs(name, "include");
}

static bool split(Slice line, bool pasted_spaces, Words *words, Slice *comment) {
    wordsFree(words);
    *comment = line;
    return wordsSplit(comment, (SplitRules){pasted_spaces, startsComment}, words);
}

bool configSplitLine(Slice line, Words *words, Slice *comment) {
    if (!split(line, true, words, comment)) {
        return false;
    }
    /* An unusual space within a password or a path belongs to it, as it does in Redis. */
    if (words->count > 2 && takesOneWord(words->items[0])) {
        return split(line, false, words, comment);
    }
    return true;
}
