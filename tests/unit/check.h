/* Assertions and seeded randomness for C unit tests:
 *
 *     static void emptyListHasNoItems(void) {
 *         CHECK_EQUAL(listLength(list), 0);
 *     }
 *
 *     int main(void) {
 *         RUN_TEST(emptyListHasNoItems);
 *         return checkSummary();
 *     }
 *
 * A failed check ends its test, also from inside a helper function, and the next test runs. Each test prints
 * "ok NAME" or "FAIL NAME", which tests/run.tcl counts. TEST_ONLY=NAME in the environment runs one test, and
 * TEST_SEED=N changes the seed that every test starts from. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RUN_TEST(function) checkRun(#function, function)

#define CHECK(condition) ((condition) ? (void)0 : checkFail(__FILE__, __LINE__, "%s is false", #condition))

/* CHECK with a printf-style explanation. */
#define CHECK_THAT(condition, ...) ((condition) ? (void)0 : checkFail(__FILE__, __LINE__, __VA_ARGS__))

/* Integers of any type up to 64 bits. */
#define CHECK_EQUAL(actual, expected)                                                                        \
    checkIntegers(__FILE__, __LINE__, #actual, (long long)(actual), (long long)(expected))

#define CHECK_STRING(actual, expected) checkStrings(__FILE__, __LINE__, #actual, actual, expected)

#define CHECK_BYTES(actual, actual_length, expected, expected_length)                                        \
    checkBytes(__FILE__, __LINE__, #actual, actual, actual_length, expected, expected_length)

static struct {
    jmp_buf test_exit;
    uint64_t random;
    int passed;
    int failed;
} check_state;

__attribute__((format(printf, 3, 4))) static inline _Noreturn void checkFail(const char *file, int line,
                                                                             const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    printf("%s:%d: ", file, line);
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
    longjmp(check_state.test_exit, 1);
}

static inline void checkIntegers(const char *file, int line, const char *what, long long actual,
                                 long long expected) {
    if (actual != expected) {
        checkFail(file, line, "%s is %lld, expected %lld", what, actual, expected);
    }
}

static inline void checkStrings(const char *file, int line, const char *what, const char *actual,
                                const char *expected) {
    if (!actual) {
        checkFail(file, line, "%s is NULL, expected \"%s\"", what, expected);
    }
    if (strcmp(actual, expected) != 0) {
        checkFail(file, line, "%s is \"%s\", expected \"%s\"", what, actual, expected);
    }
}

static inline void checkBytes(const char *file, int line, const char *what, const void *actual,
                              size_t actual_length, const void *expected, size_t expected_length) {
    if (actual_length != expected_length) {
        checkFail(file, line, "%s has %zu bytes, expected %zu", what, actual_length, expected_length);
    }
    if (actual_length > 0 && memcmp(actual, expected, actual_length) != 0) {
        checkFail(file, line, "%s differs from the %zu expected bytes", what, expected_length);
    }
}

/* SplitMix64. */
static inline uint64_t checkRandom(void) {
    check_state.random += 0x9e3779b97f4a7c15;
    uint64_t mixed = check_state.random;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
    return mixed ^ (mixed >> 31);
}

static inline uint64_t checkRandomBelow(uint64_t limit) {
    return checkRandom() % limit;
}

static inline void checkRun(const char *name, void (*test)(void)) {
    const char *only = getenv("TEST_ONLY");
    if (only && strcmp(only, name) != 0) {
        return;
    }
    const char *seed = getenv("TEST_SEED");
    check_state.random = seed ? strtoull(seed, NULL, 10) : 1;
    if (setjmp(check_state.test_exit) == 0) {
        test();
        check_state.passed++;
        printf("ok %s\n", name);
    } else {
        check_state.failed++;
        printf("FAIL %s\n", name);
    }
    fflush(stdout);
}

/* Returns the program's exit status. */
static inline int checkSummary(void) {
    printf("%d passed, %d failed\n", check_state.passed, check_state.failed);
    return check_state.failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
