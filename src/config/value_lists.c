/* Values that are lists, or sets of flags. */
#include <inttypes.h>

#include "alloc/alloc.h"
#include "config/settings/monitor.h"
#include "config/settings/net.h"
#include "config/settings/pubsub.h"
#include "config/settings/rdb.h"
#include "config/settings/repl.h"
#include "config/settings/server.h"
#include "config/value_types.h"
#include "number/number.h"

static const char *separator(size_t index) {
    return index == 0 ? "" : " ";
}

static bool parseBetween(Slice word, int64_t minimum, int64_t maximum, int64_t *value) {
    return parseInt64(word, value) && *value >= minimum && *value <= maximum;
}

/* Addresses are printed bare, in INFO and in lists of words, so they must be plain. */
static bool checkAddress(Slice word, ConfigError *error) {
    bool is_plain = word.length > 0 && word.data[0] != '#';
    for (size_t i = 0; is_plain && i < word.length; i++) {
        unsigned char byte = (unsigned char)word.data[i];
        is_plain = byte > ' ' && byte < 0x7f && byte != '"' && byte != '\'';
    }
    return is_plain || configFail(error, "'%.*s' is not an address", SLICE_FORMAT(slicePrefix(word, 100)));
}

static bool parseBind(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    if (count > BIND_ADDRESSES_MAX) {
        return configFail(error, "Too many bind addresses specified.");
    }
    for (size_t i = 0; i < count; i++) {
        if (!checkAddress(words[i], error)) {
            return false;
        }
    }
    BindAddresses *bind = directive->field;
    for (size_t i = 0; i < BIND_ADDRESSES_MAX; i++) {
        memFree(bind->addresses[i]);
        bind->addresses[i] = i < count ? sliceToText(words[i]) : NULL;
    }
    bind->count = count;
    return true;
}

static void formatBind(const Directive *directive, Buffer *text) {
    const BindAddresses *bind = directive->field;
    for (size_t i = 0; i < bind->count; i++) {
        bufferPrintf(text, "%s%s", separator(i), bind->addresses[i]);
    }
}

const ValueType bind_value = {
    .parse = parseBind, .format = formatBind, .takes_several_words = true, .syntax = "address ..."};

static bool parseSave(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    SavePoints save = {memAlloc((count / 2 + 1) * sizeof(SavePoint)), count / 2};
    bool is_valid = count % 2 == 0;
    for (size_t i = 0; is_valid && i < save.count; i++) {
        is_valid = parseBetween(words[2 * i], 1, INT64_MAX, &save.points[i].seconds) &&
                   parseBetween(words[2 * i + 1], 0, INT64_MAX, &save.points[i].changes);
    }
    if (!is_valid) {
        memFree(save.points);
        return configFail(error, "Invalid save parameters");
    }
    SavePoints *field = directive->field;
    memFree(field->points);
    *field = save;
    return true;
}

static void formatSave(const Directive *directive, Buffer *text) {
    const SavePoints *save = directive->field;
    for (size_t i = 0; i < save->count; i++) {
        bufferPrintf(text, "%s%" PRId64 " %" PRId64, separator(i), save->points[i].seconds,
                     save->points[i].changes);
    }
}

/* One pair on each line, which every version of Redis reads. */
static void formatSaveLines(const Directive *directive, Buffer *lines) {
    const SavePoints *save = directive->field;
    if (save->count == 0) {
        bufferAppendText(lines, "\"\"\n");
    }
    for (size_t i = 0; i < save->count; i++) {
        bufferPrintf(lines, "%" PRId64 " %" PRId64 "\n", save->points[i].seconds, save->points[i].changes);
    }
}

const ValueType save_value = {.parse = parseSave,
                              .format = formatSave,
                              .format_lines = formatSaveLines,
                              .takes_several_words = true,
                              .syntax = "seconds changes ..."};

/* The first name of a class is the one that CONFIG GET gives. */
static const Choice output_classes[] = {
    {"normal", OUTPUT_CLASS_NORMAL},
    {"slave", OUTPUT_CLASS_REPLICA},
    {"pubsub", OUTPUT_CLASS_PUBSUB},
    {"replica", OUTPUT_CLASS_REPLICA},
    {0},
};

/* Classes that are not named keep their limits. */
static bool parseOutputLimits(const Directive *directive, const Slice *words, size_t count,
                              ConfigError *error) {
    if (count % 4 != 0) {
        return configFail(error, "Wrong number of arguments in buffer limit configuration.");
    }
    OutputLimit limits[OUTPUT_CLASS_COUNT];
    memcpy(limits, directive->field, sizeof(limits));
    for (size_t i = 0; i < count; i += 4) {
        const Choice *output_class = findChoice(output_classes, words[i], error);
        if (output_class == NULL) {
            return configFail(error, "Invalid client class specified in buffer limit configuration.");
        }
        uint64_t hard;
        uint64_t soft;
        int64_t seconds;
        if (!parseByteCount(words[i + 1], &hard) || !parseByteCount(words[i + 2], &soft) ||
            !parseBetween(words[i + 3], 0, INT_MAX, &seconds)) {
            return configFail(error,
                              "Error in hard, soft or soft_seconds setting in buffer limit configuration.");
        }
        limits[output_class->value] = (OutputLimit){hard, soft, (int)seconds};
    }
    memcpy(directive->field, limits, sizeof(limits));
    return true;
}

static void formatOutputLimits(const Directive *directive, Buffer *text) {
    const OutputLimit *limits = directive->field;
    for (size_t i = 0; i < OUTPUT_CLASS_COUNT; i++) {
        bufferPrintf(text, "%s%s %zu %zu %d", separator(i), output_classes[i].name, limits[i].hard_bytes,
                     limits[i].soft_bytes, limits[i].soft_seconds);
    }
}

static void formatOutputLimitLines(const Directive *directive, Buffer *lines) {
    const OutputLimit *limits = directive->field;
    for (size_t i = 0; i < OUTPUT_CLASS_COUNT; i++) {
        bufferPrintf(lines, "%s ", i == OUTPUT_CLASS_REPLICA ? "replica" : output_classes[i].name);
        formatByteCount(lines, limits[i].hard_bytes);
        bufferAppendByte(lines, ' ');
        formatByteCount(lines, limits[i].soft_bytes);
        bufferPrintf(lines, " %d\n", limits[i].soft_seconds);
    }
}

const ValueType output_limits_value = {.parse = parseOutputLimits,
                                       .format = formatOutputLimits,
                                       .format_lines = formatOutputLimitLines,
                                       .takes_several_words = true,
                                       .syntax = "class hard soft seconds ..."};

static bool parsePrimary(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    if (count != 0 && count != 2) {
        return configFail(error, "wrong number of arguments");
    }
    bool has_primary = count == 2 && !(sliceIs(words[0], "no") && sliceIs(words[1], "one"));
    int64_t port = 0;
    if (has_primary && !parseBetween(words[1], 0, UINT16_MAX, &port)) {
        return configFail(error, "Invalid master port");
    }
    if (has_primary && !checkAddress(words[0], error)) {
        return false;
    }
    PrimaryAddress *primary = directive->field;
    memFree(primary->host);
    *primary = (PrimaryAddress){sliceToText(has_primary ? words[0] : SLICE("")), (int)port};
    return true;
}

static void formatPrimary(const Directive *directive, Buffer *text) {
    const PrimaryAddress *primary = directive->field;
    if (primary->host[0] != '\0') {
        bufferPrintf(text, "%s %d", primary->host, primary->port);
    }
}

/* A primary's file has no such line. */
static void formatPrimaryLine(const Directive *directive, Buffer *lines) {
    const PrimaryAddress *primary = directive->field;
    if (primary->host[0] != '\0') {
        bufferPrintf(lines, "%s %d\n", primary->host, primary->port);
    }
}

const ValueType primary_value = {.parse = parsePrimary,
                                 .format = formatPrimary,
                                 .format_lines = formatPrimaryLine,
                                 .takes_several_words = true,
                                 .syntax = "host port"};

/* In the order of CONFIG GET. 'A' comes first and stands for the letters that it covers. */
static const struct {
    char letter;
    unsigned bits;
} notify_letters[] = {
    {'A', NOTIFY_ALL},
    {'g', NOTIFY_GENERIC},
    {'$', NOTIFY_STRING},
    {'l', NOTIFY_LIST},
    {'s', NOTIFY_SET},
    {'h', NOTIFY_HASH},
    {'z', NOTIFY_ZSET},
    {'x', NOTIFY_EXPIRED},
    {'e', NOTIFY_EVICTED},
    {'t', NOTIFY_STREAM},
    {'d', NOTIFY_MODULE},
    {'n', NOTIFY_NEW},
    {'K', NOTIFY_KEYSPACE},
    {'E', NOTIFY_KEYEVENT},
    {'m', NOTIFY_KEY_MISS},
    {'o', NOTIFY_FIRST_ABSENT},
    {'c', NOTIFY_FIRST_ABSENT << 1},
    {'a', NOTIFY_FIRST_ABSENT << 2},
    {'S', NOTIFY_FIRST_ABSENT << 3},
    {'T', NOTIFY_FIRST_ABSENT << 4},
    {'I', NOTIFY_FIRST_ABSENT << 5},
    {'V', NOTIFY_FIRST_ABSENT << 6},
    {0},
};

static bool parseNotify(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    (void)count;
    unsigned bits = 0;
    for (size_t i = 0; i < words[0].length; i++) {
        size_t row = 0;
        while (notify_letters[row].letter != '\0' && notify_letters[row].letter != words[0].data[i]) {
            row++;
        }
        if (notify_letters[row].letter == '\0') {
            return configFail(error, "Invalid event class character. Use 'Ag$lshzxeKEtmdn'.");
        }
        bits |= notify_letters[row].bits;
    }
    *(unsigned *)directive->field = bits;
    return true;
}

static void formatNotify(const Directive *directive, Buffer *text) {
    unsigned bits = *(unsigned *)directive->field;
    for (size_t row = 0; notify_letters[row].letter != '\0'; row++) {
        if ((bits & notify_letters[row].bits) == notify_letters[row].bits) {
            bufferAppendByte(text, notify_letters[row].letter);
            bits &= ~notify_letters[row].bits;
        }
    }
}

const ValueType notify_value = {
    .parse = parseNotify, .format = formatNotify, .syntax = "letters of `AKEg$lshzxetdmn`"};

static bool parsePercentile(Slice word, double *value, ConfigError *error) {
    if (!parseDouble(word, value)) {
        return configFail(error, "Invalid latency-tracking-info-percentiles parameters");
    }
    return (*value >= 0 && *value <= 100) ||
           configFail(error, "latency-tracking-info-percentiles parameters should sit between [0.0,100.0]");
}

static bool parsePercentiles(const Directive *directive, const Slice *words, size_t count,
                             ConfigError *error) {
    double *values = memAlloc((count + 1) * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        if (!parsePercentile(words[i], &values[i], error)) {
            memFree(values);
            return false;
        }
    }
    Percentiles *field = directive->field;
    memFree(field->values);
    *field = (Percentiles){values, count};
    return true;
}

static void formatPercentiles(const Directive *directive, Buffer *text) {
    const Percentiles *percentiles = directive->field;
    for (size_t i = 0; i < percentiles->count; i++) {
        char number[DOUBLE_TEXT_SIZE];
        formatDouble(number, percentiles->values[i]);
        bufferPrintf(text, "%s%s", separator(i), number);
    }
}

const ValueType percentiles_value = {.parse = parsePercentiles,
                                     .format = formatPercentiles,
                                     .takes_several_words = true,
                                     .syntax = "number ..."};

static bool parseShutdown(const Directive *directive, const Slice *words, size_t count, ConfigError *error) {
    unsigned bits = 0;
    for (size_t i = 0; i < count; i++) {
        const Choice *choice = findChoice(directive->choices, words[i], error);
        if (choice == NULL) {
            return false;
        }
        bits |= (unsigned)choice->value;
    }
    if ((bits & SIGNAL_SHUTDOWN_SAVE) && (bits & SIGNAL_SHUTDOWN_NOSAVE)) {
        return configFail(error, "shutdown options SAVE and NOSAVE can't be used simultaneously");
    }
    *(unsigned *)directive->field = bits;
    return true;
}

static void formatShutdown(const Directive *directive, Buffer *text) {
    unsigned bits = *(unsigned *)directive->field;
    size_t printed = 0;
    for (const Choice *choice = directive->choices; choice->name != NULL; choice++) {
        if (bits == 0 ? choice->value == 0 : (bits & (unsigned)choice->value) != 0) {
            bufferPrintf(text, "%s%s", separator(printed++), choice->name);
        }
    }
}

const ValueType shutdown_value = {
    .parse = parseShutdown, .format = formatShutdown, .takes_several_words = true};

static bool parseThreeIntegers(const Directive *directive, const Slice *words, size_t count,
                               ConfigError *error) {
    int values[3];
    if (count != 3) {
        return configFail(error, "wrong number of arguments");
    }
    for (size_t i = 0; i < count; i++) {
        int64_t value;
        if (!parseBetween(words[i], directive->minimum, directive->maximum, &value)) {
            return configFail(error, "Invalid %s, elements must be between %" PRId64 " and %" PRId64 ".",
                              directive->name, directive->minimum, directive->maximum);
        }
        values[i] = (int)value;
    }
    memcpy(directive->field, values, sizeof(values));
    return true;
}

static void formatThreeIntegers(const Directive *directive, Buffer *text) {
    const int *values = directive->field;
    bufferPrintf(text, "%d %d %d", values[0], values[1], values[2]);
}

const ValueType three_integers_value = {.parse = parseThreeIntegers,
                                        .format = formatThreeIntegers,
                                        .takes_several_words = true,
                                        .syntax = "three integers"};
