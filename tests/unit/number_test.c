#include <inttypes.h>
#include <math.h>

#include "check.h"
#include "number/number.h"

static Slice text(const char *string) {
    return (Slice){string, strlen(string)};
}

static void integersRoundTrip(void) {
    for (int i = 0; i < 50000; i++) {
        int64_t value = i < 2 ? (i ? INT64_MAX : INT64_MIN) : (int64_t)checkRandom() >> checkRandomBelow(64);
        char expected[INT64_TEXT_SIZE];
        char actual[INT64_TEXT_SIZE];
        int length = snprintf(expected, sizeof expected, "%" PRId64, value);
        CHECK_EQUAL(formatInt64(actual, value), length);
        CHECK_STRING(actual, expected);
        int64_t parsed = 0;
        CHECK(parseInt64(text(actual), &parsed));
        CHECK_EQUAL(parsed, value);
    }
}

static void onlyCanonicalIntegersParse(void) {
    const char *refused[] = {"",
                             "-",
                             "-0",
                             "01",
                             "+1",
                             " 1",
                             "1 ",
                             "1.0",
                             "9223372036854775808",
                             "-9223372036854775809",
                             "18446744073709551617"};
    int64_t value = 7;
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        CHECK_THAT(!parseInt64(text(refused[i]), &value) && value == 7, "accepted \"%s\"", refused[i]);
    }
    uint64_t large = 0;
    CHECK(parseUint64(text("0018446744073709551615"), &large) && large == UINT64_MAX);
    CHECK(!parseUint64(text("18446744073709551616"), &large));
    CHECK(!parseUint64(text("-1"), &large));
}

static void decimalsParseAsStrtodDoes(void) {
    for (int i = 0; i < 100000; i++) {
        char written[64];
        (void)snprintf(written, sizeof written, "%s%" PRIu64 "%s%0*" PRIu64, i % 2 ? "-" : "",
                       checkRandom() >> checkRandomBelow(64), i % 5 ? "." : "", (int)checkRandomBelow(6),
                       checkRandom() >> (20 + checkRandomBelow(44)));
        double value = 0;
        long double long_value = 0;
        CHECK_THAT(parseDouble(text(written), &value) && value == strtod(written, NULL), "%s", written);
        CHECK_THAT(parseLongDouble(text(written), &long_value) && long_value == strtold(written, NULL), "%s",
                   written);
    }
}

static void badDoublesAreRefused(void) {
    const char *refused[] = {"", ".", "-", "-.", " 1", "1 ", "nan", "1e999", "1e-999", "1.2.3", "1x"};
    double value = 0;
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        CHECK_THAT(!parseDouble(text(refused[i]), &value), "accepted \"%s\"", refused[i]);
    }
    CHECK(!parseDouble((Slice){"1\0", 2}, &value));
    CHECK(parseDouble(text("0x10"), &value) && value == 16);
    CHECK(parseDoubleLeniently(text(""), &value) && value == 0);
    CHECK(parseDoubleLeniently(text(" 1e999"), &value) && isinf(value));
    CHECK(!parseDoubleLeniently(text("nan"), &value));
}

static void doublesHaveRedisSpellings(void) {
    const char *spellings[] = {"0",
                               "-0",
                               "inf",
                               "-inf",
                               "nan",
                               "0.1",
                               "-2.5",
                               "0.30000000000000004",
                               "0.000001",
                               "1e-7",
                               "1.2345e-5",
                               "0.0012345",
                               "1000000000000000000",
                               "1e+19",
                               "1e+23",
                               "9223372036854776000",
                               "1.7976931348623157e+308",
                               "5e-324",
                               "1.23451234567e+4"};
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        char out[DOUBLE_TEXT_SIZE];
        CHECK_EQUAL(formatDouble(out, strtod(spellings[i], NULL)), strlen(spellings[i]));
        CHECK_STRING(out, spellings[i]);
    }
}

static int significantDigits(const char *number) {
    int count = 0;
    for (number += strspn(number, "0."); *number != '\0' && *number != 'e'; number++) {
        count += *number != '.';
    }
    return count;
}

static void doublesAreShortestAndRoundTrip(void) {
    for (int i = 0; i < 60000; i++) {
        double mantissa = (double)(checkRandom() >> (i % 4 ? 11 : 11 + checkRandomBelow(53)));
        int exponent = i % 20 ? -(int)checkRandomBelow(130) : (int)checkRandomBelow(2040) - 1074;
        double value = ldexp(mantissa, exponent);
        char out[DOUBLE_TEXT_SIZE];
        formatDouble(out, value);
        CHECK_THAT(strtod(out, NULL) == value, "%a became %s", value, out);
        int digits = significantDigits(out);
        if (value != floor(value) && digits > 1) {
            char shorter[64];
            (void)snprintf(shorter, sizeof shorter, "%.*e", digits - 2, value);
            CHECK_THAT(strtod(shorter, NULL) != value, "%s is longer than %s", out, shorter);
        }
    }
}

static void longDoublesHaveNoExponent(void) {
    char out[LONG_DOUBLE_TEXT_SIZE];
    formatLongDouble(out, 10.5L + 0.1L);
    CHECK_STRING(out, "10.6");
    formatLongDouble(out, 1e20L);
    CHECK_STRING(out, "100000000000000000000");
    formatLongDouble(out, -1e-30L);
    CHECK_STRING(out, "0");
}

int main(void) {
    RUN_TEST(integersRoundTrip);
    RUN_TEST(onlyCanonicalIntegersParse);
    RUN_TEST(decimalsParseAsStrtodDoes);
    RUN_TEST(badDoublesAreRefused);
    RUN_TEST(doublesHaveRedisSpellings);
    RUN_TEST(doublesAreShortestAndRoundTrip);
    RUN_TEST(longDoublesHaveNoExponent);
    return checkSummary();
}
