#include "config/words.h"

#include <ctype.h>

#include "alloc/alloc.h"
#include "base/count_of.h"

typedef struct {
    const char *start;
    const char *at;
    const char *end;
    bool pasted_spaces;
} Scanner;

void wordsAdd(Words *words, Slice word) {
    if (words->count == words->capacity) {
        words->capacity = 2 * words->capacity + 4;
        words->items = memRealloc(words->items, words->capacity * sizeof(Slice));
    }
    words->items[words->count++] = sliceCopy(word);
}

void wordsRemoveAt(Words *words, size_t index) {
    sliceFree(words->items[index]);
    memmove(words->items + index, words->items + index + 1, (--words->count - index) * sizeof(Slice));
}

const Slice *wordsFind(const Words *words, Slice word) {
    for (size_t i = 0; i < words->count; i++) {
        if (sliceEquals(words->items[i], word)) {
            return &words->items[i];
        }
    }
    return NULL;
}

void wordsFree(Words *words) {
    for (size_t i = 0; i < words->count; i++) {
        sliceFree(words->items[i]);
    }
    memFree(words->items);
    *words = (Words){0};
}

static size_t pastedSpaceLength(const Scanner *scanner) {
    /* No-break, figure, thin, zero-width, narrow no-break and ideographic spaces, and a byte-order mark. */
    static const char *const spaces[] = {"\xc2\xa0",     "\xe2\x80\x87", "\xe2\x80\x89", "\xe2\x80\x8b",
                                         "\xe2\x80\xaf", "\xe3\x80\x80", "\xef\xbb\xbf"};
    Slice rest = {scanner->at, (size_t)(scanner->end - scanner->at)};
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        Slice space = sliceOf(spaces[i]);
        if (sliceEquals(slicePrefix(rest, space.length), space)) {
            return space.length;
        }
    }
    /* Latin-1's no-break space, where it cannot be part of a UTF-8 character. */
    bool follows_ascii = scanner->at == scanner->start || (unsigned char)scanner->at[-1] < 0x80;
    return *scanner->at == '\xa0' && follows_ascii ? 1 : 0;
}

/* The bytes of the space at the scanner, which is not at the end, or 0. */
static size_t spaceLength(const Scanner *scanner) {
    unsigned char byte = (unsigned char)*scanner->at;
    if (byte < 0x80) {
        return isspace(byte) ? 1 : 0;
    }
    return scanner->pasted_spaces ? pastedSpaceLength(scanner) : 0;
}

static bool atWordEnd(const Scanner *scanner) {
    return scanner->at == scanner->end || spaceLength(scanner) > 0;
}

static int hexValue(char digit) {
    return digit <= '9' ? digit - '0' : tolower((unsigned char)digit) - 'a' + 10;
}

/* The scanner is after a backslash, and not at the end. */
static char readEscape(Scanner *scanner) {
    char letter = *scanner->at++;
    const char *digits = scanner->at;
    if (letter == 'x' && scanner->end - digits >= 2 && isxdigit((unsigned char)digits[0]) &&
        isxdigit((unsigned char)digits[1])) {
        scanner->at += 2;
        return (char)(hexValue(digits[0]) * 16 + hexValue(digits[1]));
    }
    static const char letters[] = "nrtab";
    const char *known = letter == '\0' ? NULL : strchr(letters, letter);
    return known != NULL ? "\n\r\t\a\b"[known - letters] : letter;
}

static bool readQuoted(Scanner *scanner, char quote, Buffer *word) {
    while (scanner->at < scanner->end) {
        char byte = *scanner->at++;
        if (byte == quote) {
            return atWordEnd(scanner);
        }
        if (byte == '\\' && scanner->at < scanner->end && (quote == '"' || *scanner->at == '\'')) {
            byte = readEscape(scanner);
        }
        bufferAppendByte(word, byte);
    }
    return false;
}

static bool readWord(Scanner *scanner, Buffer *word) {
    while (!atWordEnd(scanner)) {
        char byte = *scanner->at++;
        if (byte == '"' || byte == '\'') {
            return readQuoted(scanner, byte, word);
        }
        bufferAppendByte(word, byte);
    }
    return true;
}

static Slice peekBareWord(Scanner scanner) {
    const char *start = scanner.at;
    while (!atWordEnd(&scanner)) {
        scanner.at++;
    }
    return (Slice){start, (size_t)(scanner.at - start)};
}

bool nextPastedWord(Slice *rest, bool pasted_spaces, Slice *word) {
    Scanner scanner = {rest->data, rest->data, rest->data + rest->length, pasted_spaces};
    while (scanner.at < scanner.end && spaceLength(&scanner) > 0) {
        scanner.at += spaceLength(&scanner);
    }
    *word = peekBareWord(scanner);
    *rest = (Slice){scanner.at + word->length, (size_t)(scanner.end - scanner.at) - word->length};
    return word->length > 0;
}

bool nextBareWord(Slice *rest, Slice *word) {
    return nextPastedWord(rest, false, word);
}

bool lineWasPasted(Slice line) {
    Slice keyword;
    nextBareWord(&line, &keyword);
    for (size_t i = 0; i < keyword.length; i++) {
        if ((unsigned char)keyword.data[i] >= 0x80) {
            return true;
        }
    }
    return false;
}

bool wordsSplit(Slice *line, SplitRules rules, Words *words) {
    Scanner scanner = {line->data, line->data, line->data + line->length, rules.pasted_spaces};
    Buffer word = {0};
    bool is_valid = true;
    while (is_valid && scanner.at < scanner.end) {
        size_t space = spaceLength(&scanner);
        if (space > 0) {
            scanner.at += space;
            continue;
        }
        if (*scanner.at == '#' && rules.starts_comment != NULL &&
            rules.starts_comment(words, peekBareWord(scanner))) {
            break;
        }
        word.length = 0;
        is_valid = readWord(&scanner, &word);
        wordsAdd(words, bufferSlice(&word));
    }
    bufferFree(&word);
    *line = (Slice){scanner.at, (size_t)(scanner.end - scanner.at)};
    return is_valid;
}

void wordAppend(Buffer *line, Slice word) {
    bool is_plain = word.length > 0 && word.data[0] != '#';
    for (size_t i = 0; is_plain && i < word.length; i++) {
        unsigned char byte = (unsigned char)word.data[i];
        is_plain = byte > ' ' && byte < 0x7f && byte != '"' && byte != '\'' && byte != '\\';
    }
    if (is_plain) {
        bufferAppendSlice(line, word);
    } else {
        bufferAppendQuoted(line, word);
    }
}
