/* The input is a config file. It loads, or is refused with a reason. */
#include "config/config.h"
#include "config/line.h"
#include "config/text_file.h"
#include "fuzz.h"

/* `include` and `dir` would send the fuzzer to whatever path it made up. */
static bool touchesFiles(Slice input) {
    Buffer decoded = {0};
    Words words = {0};
    ConfigError error;
    bool touches = false;
    Slice rest = textDecode(input, "input", &decoded, &error) ? bufferSlice(&decoded) : SLICE("");
    for (Slice line, comment; !touches && textNextLine(&rest, &line);) {
        touches = configSplitLine(line, &words, &comment) && words.count > 0 &&
                  (sliceIs(words.items[0], "include") || sliceIs(words.items[0], "dir"));
        wordsFree(&words);
    }
    bufferFree(&decoded);
    return touches;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Slice input = {(const char *)data, size};
    if (touchesFiles(input)) {
        return 0;
    }
    ConfigError error = {""};
    configSetDefaults();
    REQUIRE(configLoadText(input, "input", &error) || error.text[0] != '\0');
    return 0;
}
