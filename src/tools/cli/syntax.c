#include "tools/cli/syntax.h"

enum {
    MAX_SIBLINGS = 64
};

typedef struct Matcher {
    const Slice *words;
    size_t count;
    size_t next;
    Buffer *hint; /* written once the words have run out, innermost argument first */
} Matcher;

static bool hasFlag(const Reply *argument, const char *flag) {
    const Reply *flags = replyField(argument, "flags");
    for (size_t i = 0; i < flags->count; i++) {
        if (sliceIs(flags->elements[i].text, flag)) {
            return true;
        }
    }
    return false;
}

static bool hasType(const Reply *argument, const char *type) {
    return sliceIs(replyField(argument, "type")->text, type);
}

static const Reply *tokenOf(const Reply *argument) {
    const Reply *token = replyField(argument, "token");
    return token->kind != REPLY_NULL ? token : NULL;
}

/* --- Writing --- */

static void appendArgument(Buffer *out, const Reply *argument);

static void appendValue(Buffer *out, const Reply *argument) {
    const Reply *children = replyField(argument, "arguments");
    /* A choice needs brackets of its own unless it fills a pair of square ones. */
    bool is_grouped =
        hasType(argument, "oneof") && (tokenOf(argument) != NULL || !hasFlag(argument, "optional"));
    bufferAppendText(out, is_grouped ? "<" : "");
    for (size_t i = 0; i < children->count; i++) {
        bufferAppendText(out, i == 0 ? "" : hasType(argument, "oneof") ? "|" : " ");
        appendArgument(out, &children->elements[i]);
    }
    bufferAppendText(out, is_grouped ? ">" : "");
    if (children->count == 0) {
        Slice display = replyField(argument, "display_text")->text;
        bufferAppendSlice(out, display.length > 0 ? display : replyField(argument, "name")->text);
    }
}

static void appendOccurrence(Buffer *out, const Reply *argument, bool with_token) {
    const Reply *token = with_token ? tokenOf(argument) : NULL;
    if (token != NULL) {
        bufferAppendSlice(out, token->text.length > 0 ? token->text : SLICE("\"\""));
    }
    if (!hasType(argument, "pure-token")) {
        bufferAppendText(out, token != NULL ? " " : "");
        appendValue(out, argument);
    }
}

static void appendRepetition(Buffer *out, const Reply *argument) {
    if (hasFlag(argument, "multiple")) {
        bufferAppendText(out, " [");
        appendOccurrence(out, argument, hasFlag(argument, "multiple_token"));
        bufferAppendText(out, " ...]");
    }
}

static void appendArgument(Buffer *out, const Reply *argument) {
    bool is_optional = hasFlag(argument, "optional");
    bufferAppendText(out, is_optional ? "[" : "");
    appendOccurrence(out, argument, true);
    appendRepetition(out, argument);
    bufferAppendText(out, is_optional ? "]" : "");
}

/* --- Matching. Each function takes at least one word, or returns false and takes none. --- */

static bool matchSequence(Matcher *matcher, const Reply *arguments);
static bool matchArgument(Matcher *matcher, const Reply *argument);

static bool hasWords(const Matcher *matcher) {
    return matcher->next < matcher->count;
}

static bool beginsWithToken(const Reply *argument, Slice word) {
    if (tokenOf(argument) != NULL) {
        return sliceIs(word, tokenOf(argument)->text.data);
    }
    const Reply *children = replyField(argument, "arguments");
    for (size_t i = 0; i < children->count && (i == 0 || hasType(argument, "oneof")); i++) {
        if (beginsWithToken(&children->elements[i], word)) {
            return true;
        }
    }
    return false;
}

static bool anyBeginsWithToken(const Reply *arguments, size_t first, Slice word) {
    while (first < arguments->count && !beginsWithToken(&arguments->elements[first], word)) {
        first++;
    }
    return first < arguments->count;
}

static bool matchValue(Matcher *matcher, const Reply *argument) {
    const Reply *children = replyField(argument, "arguments");
    if (children->count == 0) {
        matcher->next++;
        return true;
    }
    if (!hasType(argument, "oneof")) {
        return matchSequence(matcher, children);
    }
    for (size_t i = 0; i < children->count; i++) {
        if (matchArgument(matcher, &children->elements[i])) {
            return true;
        }
    }
    return false;
}

static bool matchArgument(Matcher *matcher, const Reply *argument) {
    if (tokenOf(argument) == NULL) {
        return matchValue(matcher, argument);
    }
    if (!beginsWithToken(argument, matcher->words[matcher->next])) {
        return false;
    }
    matcher->next++;
    if (hasType(argument, "pure-token")) {
        return true;
    }
    if (hasWords(matcher)) {
        matchValue(matcher, argument);
    } else {
        bufferAppendByte(matcher->hint, ' ');
        appendValue(matcher->hint, argument);
    }
    return true;
}

/* A repeated argument takes words until one of them is the token of a later argument. */
static void matchRepetitions(Matcher *matcher, const Reply *arguments, size_t index) {
    const Reply *argument = &arguments->elements[index];
    bool goes_on = hasFlag(argument, "multiple");
    while (goes_on && hasWords(matcher)) {
        goes_on = !anyBeginsWithToken(arguments, index + 1, matcher->words[matcher->next]) &&
                  (hasFlag(argument, "multiple_token") ? matchArgument : matchValue)(matcher, argument);
    }
    if (goes_on) {
        appendRepetition(matcher->hint, argument);
    }
}

/* Optional arguments that stand together may come in any order. Returns the index that matched, or SIZE_MAX.
 */
static size_t matchOneOfNext(Matcher *matcher, const Reply *arguments, size_t first, const bool *is_used) {
    for (size_t i = first; i < arguments->count && i < MAX_SIBLINGS; i++) {
        if (!is_used[i] && matchArgument(matcher, &arguments->elements[i])) {
            return i;
        }
        if (!hasFlag(&arguments->elements[i], "optional")) {
            break;
        }
    }
    return SIZE_MAX;
}

static bool matchSequence(Matcher *matcher, const Reply *arguments) {
    bool is_used[MAX_SIBLINGS] = {0};
    size_t start = matcher->next;
    size_t first = 0;
    while (hasWords(matcher)) {
        size_t index = matchOneOfNext(matcher, arguments, first, is_used);
        if (index == SIZE_MAX) {
            return matcher->next > start;
        }
        is_used[index] = true;
        first = hasFlag(&arguments->elements[index], "optional") ? first : index + 1;
        matchRepetitions(matcher, arguments, index);
    }
    for (size_t i = first; i < arguments->count && i < MAX_SIBLINGS; i++) {
        if (!is_used[i]) {
            bufferAppendByte(matcher->hint, ' ');
            appendArgument(matcher->hint, &arguments->elements[i]);
        }
    }
    return true;
}

void syntaxAppendRemaining(Buffer *out, const Reply *arguments, const Slice *typed, size_t count) {
    matchSequence(&(Matcher){.words = typed, .count = count, .hint = out}, arguments);
}
