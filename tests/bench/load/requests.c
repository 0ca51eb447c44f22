#include "requests.h"

#include <stdlib.h>

#include "base/random.h"
#include "resp/encode.h"

enum {
    DIGITS = 12
};

/* The offsets of the holes that it adds count from the start of `text`. */
static bool expandWord(Requests *requests, char *word, Buffer *text) {
    static const char hole_letters[] = {[HOLE_KEY] = 'k', [HOLE_OTHER_KEY] = 'o', [HOLE_RANDOM] = 'r'};
    while (*word != '\0') {
        if (*word != '%') {
            bufferAppendByte(text, *word++);
            continue;
        }
        const char *letter = memchr(hole_letters, word[1], sizeof hole_letters);
        size_t length = DIGITS;
        if (word[1] == 'v') {
            length = strtoul(word + 2, &word, 10);
        } else if (letter != NULL && requests->hole_count < MOST_HOLES) {
            requests->holes[requests->hole_count++] = (Hole){text->length, (HoleKind)(letter - hole_letters)};
            word += 2;
        } else {
            return false;
        }
        memset(bufferReserve(text, length), 'v', length);
        text->length += length;
    }
    return true;
}

static bool appendWord(Requests *requests, char *word) {
    size_t first_hole = requests->hole_count;
    Buffer text = {0};
    bool is_valid = expandWord(requests, word, &text);
    respAppendBulk(&requests->pipeline, bufferSlice(&text));
    for (size_t i = first_hole; i < requests->hole_count; i++) {
        requests->holes[i].offset += requests->pipeline.length - strlen("\r\n") - text.length;
    }
    bufferFree(&text);
    return is_valid;
}

bool requestsBuild(Requests *requests, char *const *words, size_t word_count, size_t depth) {
    for (size_t start = 0; start < word_count; requests->command_count++) {
        size_t end = start;
        while (end < word_count && strcmp(words[end], ";") != 0) {
            end++;
        }
        respAppendHeader(&requests->pipeline, '*', (int64_t)(end - start));
        for (; start < end; start++) {
            if (!appendWord(requests, words[start])) {
                return false;
            }
        }
        start++;
    }
    requests->length = requests->pipeline.length;
    bufferReserve(&requests->pipeline, requests->length * depth);
    for (size_t i = 1; i < depth; i++) {
        bufferAppend(&requests->pipeline, requests->pipeline.data, requests->length);
    }
    return true;
}

void requestsFill(Requests *requests, size_t index, uint64_t key, uint64_t key_count) {
    for (size_t i = 0; i < requests->hole_count; i++) {
        const Hole *hole = &requests->holes[i];
        uint64_t number = key;
        if (hole->kind != HOLE_KEY) {
            number = hole->kind == HOLE_OTHER_KEY ? randomBelow(key_count) : randomNext();
        }
        char *digits = requests->pipeline.data + index * requests->length + hole->offset;
        for (size_t left = DIGITS; left > 0; left--) {
            digits[left - 1] = (char)('0' + number % 10);
            number /= 10;
        }
    }
}
