#include <fnmatch.h>

#include "base/buffer.h"
#include "check.h"
#include "glob/glob.h"

static bool matches(const char *pattern, const char *text) {
    return globMatch(sliceOf(pattern), sliceOf(text), false);
}

static void oddPatternsAreValid(void) {
    CHECK(matches("", "") && !matches("", "a") && matches("**", ""));
    CHECK(matches("[z-a]", "m"));
    CHECK(matches("a[bc", "ac"));
    CHECK(matches("a\\", "a\\"));
    CHECK(matches("[\\]]", "]"));
    CHECK(!matches("[]", "a") && matches("[^]", "a"));
    CHECK(matches("*[*]x", "a*x") && !matches("*[*]x", "abx"));
    CHECK(globMatch(SLICE("a\0*"), SLICE("a\0b"), false) && !globMatch(SLICE("a\0*"), SLICE("a"), false));
}

static void caseCanBeIgnored(void) {
    CHECK(globMatch(SLICE("M*X[a-n]EM*"), SLICE("maxMemory"), true));
    CHECK(!matches("M*", "maxmemory"));
}

static void appendRandom(Buffer *buffer, const char *const *pieces, size_t choices, size_t count) {
    for (size_t i = 0; i < count; i++) {
        bufferAppendText(buffer, pieces[checkRandomBelow(choices)]);
    }
}

static void checkAgainstLibc(Buffer *pattern, Buffer *text) {
    bool expected = fnmatch(bufferText(pattern), bufferText(text), 0) == 0;
    CHECK_THAT(matches(pattern->data, text->data) == expected, "'%s' on '%s'", pattern->data, text->data);
    bufferFree(pattern);
    bufferFree(text);
}

static void randomPatternsAgreeWithLibc(void) {
    static const char *const elements[] = {"a", "b", "*", "*", "?", "[ab]", "[^a]", "[b-c]", "\\*", "\\a"};
    static const char *const bytes[] = {"a", "a", "b", "c", "*"};
    for (int round = 0; round < 50000; round++) {
        Buffer pattern = {0};
        Buffer text = {0};
        appendRandom(&pattern, elements, 10, checkRandomBelow(7));
        appendRandom(&text, bytes, 5, checkRandomBelow(8));
        checkAgainstLibc(&pattern, &text);
    }
}

static void longRunsAgreeWithLibc(void) {
    static const char *const elements[] = {"a", "?", "[ab]"};
    static const char *const bytes[] = {"a", "b", "c"};
    for (int round = 0; round < 100; round++) {
        Buffer pattern = {0};
        Buffer text = {0};
        bufferAppendText(&pattern, "*");
        appendRandom(&pattern, elements, 3, 60 + checkRandomBelow(80));
        bufferAppendText(&pattern, "b*c");
        appendRandom(&text, bytes, 1, 1000);
        appendRandom(&text, bytes, 3, 3);
        checkAgainstLibc(&pattern, &text);
    }
}

/* Backtracking, or trying each run at each place, would not finish these. */
static void hostilePatternsFinish(void) {
    static const char *const pieces[] = {"a", "a*", "a?"};
    for (size_t kind = 0; kind < 3; kind++) {
        Buffer pattern = {0};
        Buffer text = {0};
        bufferAppendText(&pattern, "*");
        appendRandom(&pattern, pieces + kind, 1, kind == 2 ? 2000 : 200000);
        bufferAppendText(&pattern, "b*");
        appendRandom(&text, pieces, 1, 500000);
        CHECK(!globMatch(bufferSlice(&pattern), bufferSlice(&text), false));
        bufferFree(&pattern);
        bufferFree(&text);
    }
}

int main(void) {
    RUN_TEST(oddPatternsAreValid);
    RUN_TEST(caseCanBeIgnored);
    RUN_TEST(randomPatternsAgreeWithLibc);
    RUN_TEST(longRunsAgreeWithLibc);
    RUN_TEST(hostilePatternsFinish);
    return checkSummary();
}
