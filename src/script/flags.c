#include "script/flags.h"

#include "dispatch/command.h"

const char *const script_flag_names[SCRIPT_NAMED_FLAGS] = {
    "no-writes", "allow-oom", "allow-stale", "no-cluster", "allow-cross-slot-keys",
};

unsigned scriptFlagNamed(Slice name) {
    for (unsigned bit = 0; bit < SCRIPT_NAMED_FLAGS; bit++) {
        if (sliceIs(name, script_flag_names[bit])) {
            return 1U << bit;
        }
    }
    return 0;
}

unsigned scriptGuardFlags(unsigned script_flags, unsigned command_flags) {
    if (script_flags & SCRIPT_UNDECLARED) {
        return command_flags;
    }
    unsigned flags = command_flags & ~(unsigned)(CMD_STALE | CMD_MAY_REPLICATE);
    flags |= (script_flags & SCRIPT_NO_WRITES) ? 0U : CMD_WRITE;
    flags |= (script_flags & (SCRIPT_NO_WRITES | SCRIPT_ALLOW_OOM)) ? 0U : CMD_DENYOOM;
    return flags | ((script_flags & SCRIPT_ALLOW_STALE) ? CMD_STALE : 0U);
}

bool scriptHasShebang(Slice source) {
    return sliceEquals(slicePrefix(source, 2), SLICE("#!"));
}

static size_t lengthBefore(Slice text, char separator) {
    const char *found = memchr(text.data, separator, text.length);
    return found != NULL ? (size_t)(found - text.data) : text.length;
}

static Slice withoutFirst(Slice text, size_t length) {
    length = length < text.length ? length : text.length;
    return (Slice){text.data + length, text.length - length};
}

Slice scriptAfterShebang(Slice source) {
    return scriptHasShebang(source) ? withoutFirst(source, lengthBefore(source, '\n')) : source;
}

bool scriptShebangWords(Slice source, Words *words) {
    Slice line = slicePrefix(source, lengthBefore(source, '\n'));
    return wordsSplit(&line, (SplitRules){0}, words) && words->count > 0;
}

bool scriptTakePrefix(Slice *word, const char *prefix) {
    if (!sliceIs(slicePrefix(*word, strlen(prefix)), prefix)) {
        return false;
    }
    *word = withoutFirst(*word, strlen(prefix));
    return true;
}

static bool parseOption(Slice option, unsigned *flags, Buffer *error) {
    if (!scriptTakePrefix(&option, "flags=")) {
        bufferPrintf(error, "ERR Unknown lua shebang option: %.*s", SLICE_FORMAT(option));
        return false;
    }
    while (option.length > 0) {
        Slice name = slicePrefix(option, lengthBefore(option, ','));
        if (scriptFlagNamed(name) == 0) {
            bufferPrintf(error, "ERR Unexpected flag in script shebang: %.*s", SLICE_FORMAT(name));
            return false;
        }
        *flags |= scriptFlagNamed(name);
        option = withoutFirst(option, name.length + 1);
    }
    return true;
}

static bool parseWords(const Words *words, unsigned *flags, Buffer *error) {
    if (!sliceEquals(words->items[0], SLICE("#!lua"))) {
        bufferPrintf(error, "ERR Unexpected engine in script shebang: %.*s", SLICE_FORMAT(words->items[0]));
        return false;
    }
    for (size_t i = 1; i < words->count; i++) {
        if (!parseOption(words->items[i], flags, error)) {
            return false;
        }
    }
    return true;
}

bool scriptParseFlags(Slice source, unsigned *flags, Buffer *error) {
    *flags = scriptHasShebang(source) ? 0 : SCRIPT_UNDECLARED;
    if (!scriptHasShebang(source)) {
        return true;
    }
    Words words = {0};
    bool is_valid = false;
    if (scriptAfterShebang(source).length == 0) {
        bufferAppendText(error, "ERR Invalid script shebang");
    } else if (!scriptShebangWords(source, &words)) {
        bufferAppendText(error, "ERR Invalid engine in script shebang");
    } else {
        is_valid = parseWords(&words, flags, error);
    }
    wordsFree(&words);
    return is_valid;
}
