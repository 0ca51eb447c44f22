#include "tools/cli/input.h"

#include <errno.h>
#include <unistd.h>

#include "config/text_file.h"
#include "tools/common/fatal.h"

enum {
    READ_SIZE = 64 * 1024,
    WIDEST_CHARACTER = 4,
};

bool inputReadMore(Input *input) {
    while (!input->has_ended) {
        ssize_t count = read(input->fd, bufferReserve(&input->bytes, READ_SIZE), READ_SIZE);
        if (count > 0) {
            input->bytes.length += (size_t)count;
            return true;
        }
        if (count < 0 && errno != EINTR) {
            fatal("Can't read %s: %s", input->name, strerror(errno));
        }
        input->has_ended = count == 0;
    }
    return false;
}

Slice inputReadAll(Input *input) {
    while (inputReadMore(input)) {
    }
    return bufferSlice(&input->bytes);
}

static size_t markLength(Slice text) {
    Slice mark = SLICE("\xef\xbb\xbf");
    return sliceEquals(slicePrefix(text, mark.length), mark) ? mark.length : 0;
}

void inputBeginText(Input *input) {
    while (input->bytes.length < WIDEST_CHARACTER && inputReadMore(input)) {
    }
    if (!textIsWide(bufferSlice(&input->bytes))) {
        bufferConsume(&input->bytes, markLength(bufferSlice(&input->bytes)));
        return;
    }
    Buffer text = {0};
    ConfigError error;
    if (!textDecode(inputReadAll(input), input->name, &text, &error)) {
        fatal("%s", error.text);
    }
    bufferFree(&input->bytes);
    input->bytes = text;
}

/* Counted from `taken`, with its line feed. Without one, it is the rest of the input. */
static size_t readToLineFeed(Input *input) {
    for (size_t searched = 0;;) {
        size_t available = input->bytes.length - input->taken;
        const char *start = input->bytes.data + input->taken;
        const char *end = memchr(start + searched, '\n', available - searched);
        if (end != NULL) {
            input->has_line_feeds = true;
            return (size_t)(end - start) + 1;
        }
        searched = available;
        bufferConsume(&input->bytes, input->taken);
        input->taken = 0;
        if (!inputReadMore(input)) {
            return available;
        }
    }
}

/* A carriage return within quotes is data. */
static size_t lengthToCarriageReturn(const char *text, size_t length) {
    char quote = '\0';
    for (size_t i = 0; i < length; i++) {
        if (quote == '\0' && text[i] == '\r') {
            return i + 1;
        }
        if (quote == '\0' && text[0] != '#' && (text[i] == '"' || text[i] == '\'')) {
            quote = text[i];
        } else if (quote != '\0' && text[i] == '\\') {
            i += quote == '"' || (i + 1 < length && text[i + 1] == quote);
        } else if (text[i] == quote) {
            quote = '\0';
        }
    }
    return length;
}

/* Carriage returns end lines only in a file that has no line feed. Files that were joined have several marks.
 */
bool inputNextLine(Input *input, Slice *line) {
    bool is_searched = input->has_ended && !input->has_line_feeds && input->taken > 0;
    size_t length = is_searched ? input->bytes.length - input->taken : readToLineFeed(input);
    const char *start = input->bytes.data + input->taken;
    if (!input->has_line_feeds) {
        length = lengthToCarriageReturn(start, length);
    }
    input->taken += length;
    size_t mark = markLength((Slice){start, length});
    *line = (Slice){start + mark, length - mark};
    return length > 0;
}
