/* Values of one word. */
#include "config/value_types.h"

#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "config/settings/memory.h"
#include "config/words.h"
#include "number/number.h"
#include "os/data_folder.h"

static bool parseBoolean(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    (void)count;
    if (!sliceIs(words[0], "yes") && !sliceIs(words[0], "no")) {
        return configFail(error, "argument must be 'yes' or 'no'");
    }
    *(bool *)directive->field = sliceIs(words[0], "yes");
    return true;
}

static void formatBoolean(const Directive *directive, Buffer *text) {
    bufferAppendText(text, *(bool *)directive->field ? "yes" : "no");
}

const ValueType boolean_value = {.parse = parseBoolean, .format = formatBoolean, .syntax = "yes, no"};

static bool failOutOfRange(const Directive *directive, ConfigError *error) {
    return configFail(error, "argument must be between %" PRId64 " and %" PRId64 " inclusive",
                      directive->minimum, directive->maximum);
}

static bool parseInteger(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    (void)count;
    int64_t value;
    if (!parseInt64(words[0], &value)) {
        return configFail(error, "argument couldn't be parsed into an integer");
    }
    if (value < directive->minimum || value > directive->maximum) {
        return failOutOfRange(directive, error);
    }
    if (directive->type == &int64_value) {
        *(int64_t *)directive->field = value;
    } else if (directive->type == &count_value) {
        *(size_t *)directive->field = (size_t)value;
    } else {
        *(int *)directive->field = (int)value;
    }
    return true;
}

static void formatIntField(const Directive *directive, Buffer *text) {
    bufferPrintf(text, "%d", *(int *)directive->field);
}

static void formatInt64Field(const Directive *directive, Buffer *text) {
    bufferPrintf(text, "%" PRId64, *(int64_t *)directive->field);
}

static void formatSizeField(const Directive *directive, Buffer *text) {
    bufferPrintf(text, "%zu", *(size_t *)directive->field);
}

const ValueType int_value = {.parse = parseInteger, .format = formatIntField, .syntax = "integer"};
const ValueType int64_value = {.parse = parseInteger, .format = formatInt64Field, .syntax = "integer"};
const ValueType count_value = {.parse = parseInteger, .format = formatSizeField, .syntax = "integer"};

static bool parseHertz(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    enum {
        HERTZ_MAX = 500
    };
    if (!parseInteger(directive, words, count, error)) {
        return false;
    }
    int *hertz = directive->field;
    *hertz = *hertz < 1 ? 1 : *hertz;
    *hertz = *hertz > HERTZ_MAX ? HERTZ_MAX : *hertz;
    return true;
}

const ValueType hertz_value = {.parse = parseHertz, .format = formatIntField, .syntax = "integer"};

static const struct {
    const char *suffix;
    uint64_t bytes;
} units[] = {
    {"gb", 1 << 30},   {"mb", 1 << 20}, {"kb", 1 << 10}, {"", 1},
    {"g", 1000000000}, {"m", 1000000},  {"k", 1000},     {"b", 1},
};

bool parseByteCount(Slice text, uint64_t *bytes) {
    size_t digits = 0;
    while (digits < text.length && text.data[digits] >= '0' && text.data[digits] <= '9') {
        digits++;
    }
    uint64_t number;
    if (!parseUint64(slicePrefix(text, digits), &number)) {
        return false;
    }
    for (size_t i = 0; i < sizeof(units) / sizeof(units[0]); i++) {
        if (sliceIs(sliceFrom(text, digits), units[i].suffix)) {
            return !__builtin_mul_overflow(number, units[i].bytes, bytes);
        }
    }
    return false;
}

void formatByteCount(Buffer *text, uint64_t bytes) {
    size_t unit = 0;
    while (bytes % units[unit].bytes != 0) {
        unit++;
    }
    bufferPrintf(text, "%" PRIu64 "%s", bytes / units[unit].bytes, bytes == 0 ? "" : units[unit].suffix);
}

static bool parseBytes(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    (void)count;
    uint64_t bytes;
    if (!parseByteCount(words[0], &bytes)) {
        return configFail(error, "argument must be a memory value");
    }
    if (bytes < (uint64_t)directive->minimum || bytes > (uint64_t)directive->maximum) {
        return failOutOfRange(directive, error);
    }
    *(size_t *)directive->field = bytes;
    return true;
}

static void formatBytesLine(const Directive *directive, Buffer *lines) {
    formatByteCount(lines, *(size_t *)directive->field);
    bufferAppendByte(lines, '\n');
}

const ValueType bytes_value = {
    .parse = parseBytes, .format = formatSizeField, .format_lines = formatBytesLine, .syntax = "bytes"};

static bool parseBytesOrPercentage(const Directive *directive, const Slice *words, size_t count,
                                   ConfigError *error) {
    (void)count;
    Slice word = words[0];
    bool is_percentage = word.length > 0 && word.data[word.length - 1] == '%';
    uint64_t amount;
    if (is_percentage ? !parseUint64(slicePrefix(word, word.length - 1), &amount)
                      : !parseByteCount(word, &amount)) {
        return configFail(error, "argument must be a memory or percent value");
    }
    if (is_percentage && amount > 100) {
        return configFail(error, "percentage argument must be less or equal to 100");
    }
    *(BytesOrPercentage *)directive->field = (BytesOrPercentage){amount, is_percentage && amount > 0};
    return true;
}

static void formatBytesOrPercentage(const Directive *directive, Buffer *text) {
    const BytesOrPercentage *value = directive->field;
    bufferPrintf(text, "%zu%s", value->amount, value->is_percentage ? "%" : "");
}

const ValueType bytes_or_percentage_value = {.parse = parseBytesOrPercentage,
                                             .format = formatBytesOrPercentage,
                                             .syntax = "bytes, or a percentage of `maxmemory`"};

static bool parseOctal(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    (void)count;
    int64_t value = 0;
    for (size_t i = 0; i < words[0].length; i++) {
        char digit = words[0].data[i];
        if (digit < '0' || digit > '7') {
            return configFail(error, "argument couldn't be parsed as an octal number");
        }
        value = value * 8 + (digit - '0');
        if (value > directive->maximum) {
            return configFail(error, "argument must be between 0 and %o inclusive",
                              (unsigned)directive->maximum);
        }
    }
    *(unsigned *)directive->field = (unsigned)value;
    return true;
}

static void formatOctal(const Directive *directive, Buffer *text) {
    bufferPrintf(text, "%o", *(unsigned *)directive->field);
}

const ValueType octal_value = {.parse = parseOctal, .format = formatOctal, .syntax = "octal"};

const Choice *findChoice(const Choice *choices, Slice word, ConfigError *error) {
    for (const Choice *choice = choices; choice->name != NULL; choice++) {
        if (sliceIs(word, choice->name)) {
            return choice;
        }
    }
    Buffer names = {0};
    for (const Choice *choice = choices; choice->name != NULL; choice++) {
        bufferPrintf(&names, "%s%s", choice == choices ? "" : ", ", choice->name);
    }
    configFail(error, "argument(s) must be one of the following: %s", bufferText(&names));
    bufferFree(&names);
    return NULL;
}

static bool parseChoice(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    (void)count;
    const Choice *choice = findChoice(directive->choices, words[0], error);
    if (choice != NULL) {
        *(int *)directive->field = choice->value;
    }
    return choice != NULL;
}

static const char *choiceName(const Directive *directive) {
    const Choice *choice = directive->choices;
    while (choice->name != NULL && choice->value != *(int *)directive->field) {
        choice++;
    }
    return choice->name != NULL ? choice->name : "";
}

const char *configChoiceName(const char *name) {
    return choiceName(directiveFind(sliceOf(name)));
}

static void formatChoice(const Directive *directive, Buffer *text) {
    bufferAppendText(text, choiceName(directive));
}

const ValueType choice_value = {.parse = parseChoice, .format = formatChoice};

static bool checkIsText(Slice word, ConfigError *error) {
    return word.length == 0 || memchr(word.data, '\0', word.length) == NULL ||
           configFail(error, "argument must not contain a zero byte");
}

static bool parseString(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    (void)count;
    if (!checkIsText(words[0], error)) {
        return false;
    }
    char **field = directive->field;
    char *copy = sliceToText(words[0]);
    memFree(*field);
    *field = copy;
    return true;
}

static void formatString(const Directive *directive, Buffer *text) {
    bufferAppendText(text, *(char **)directive->field);
}

const ValueType string_value = {.parse = parseString, .format = formatString, .syntax = "text"};

static bool parseWords(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    Buffer text = {0};
    for (size_t i = 0; i < count; i++) {
        bufferAppendText(&text, i > 0 ? " " : "");
        wordAppend(&text, words[i]);
    }
    Slice joined = bufferSlice(&text);
    bool is_set = parseString(directive, &joined, 1, error);
    bufferFree(&text);
    return is_set;
}

const ValueType words_value = {
    .parse = parseWords, .format = formatString, .takes_several_words = true, .syntax = "words"};

static bool parseFileName(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    Slice name = words[0];
    if (name.length == 0) {
        return configFail(error, "%s can't be empty", directive->name);
    }
    if (memchr(name.data, '/', name.length) != NULL || memchr(name.data, '\\', name.length) != NULL) {
        return configFail(error, "%s can't be a path, just a filename", directive->name);
    }
    return parseString(directive, words, count, error);
}

const ValueType file_name_value = {.parse = parseFileName, .format = formatString, .syntax = "file name"};

static bool parseBinary(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    (void)count;
    (void)error;
    Slice *field = directive->field;
    Slice copy = sliceCopy(words[0]);
    sliceFree(*field);
    *field = copy;
    return true;
}

static void formatBinary(const Directive *directive, Buffer *text) {
    bufferAppendSlice(text, *(Slice *)directive->field);
}

const ValueType binary_value = {.parse = parseBinary, .format = formatBinary, .syntax = "text"};

static bool parseDirectory(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    (void)directive;
    (void)count;
    if (!checkIsText(words[0], error)) {
        return false;
    }
    char *path = sliceToText(words[0]);
    bool is_set = dataFolderSetPath(path) || configFail(error, "%s", strerror(errno));
    memFree(path);
    return is_set;
}

static void formatDirectory(const Directive *directive, Buffer *text) {
    (void)directive;
    bufferAppendText(text, dataFolderPath());
}

const ValueType directory_value = {.parse = parseDirectory, .format = formatDirectory, .syntax = "path"};
