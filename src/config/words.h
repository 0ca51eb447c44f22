/* The words of a line of configuration: splitting, and quoting for the way back. */
#pragma once

#include "base/buffer.h"

/* A list that owns its words. A zeroed one is empty. */
typedef struct {
    Slice *items;
    size_t count;
    size_t capacity;
} Words;

void wordsAdd(Words *words, Slice word);
void wordsRemoveAt(Words *words, size_t index);
void wordsFree(Words *words);

/* NULL if it is not there. */
const Slice *wordsFind(const Words *words, Slice word);

/* Takes the next word off *rest, with no regard to quotes. Returns false when there is none. */
bool nextBareWord(Slice *rest, Slice *word);
bool nextPastedWord(Slice *rest, bool pasted_spaces, Slice *word);

/* For a line that must begin with an ASCII keyword. Other bytes in that word show that the line was pasted
 * with unusual spaces. In any other line such spaces are data. */
bool lineWasPasted(Slice line);

typedef struct {
    bool pasted_spaces; /* no-break and zero-width spaces separate words too */
    /* Asked about an unquoted word that begins with '#'. NULL: there are no comments. */
    bool (*starts_comment)(const Words *earlier, Slice word);
} SplitRules;

/* Adds the words of *line, and leaves its comment, or nothing, in *line. Double quotes take the escapes \n,
 * \r, \t, \a, \b and \xHH, and single quotes only \'. Fails if a quote is not closed, or if its word goes on
 * after it. */
bool wordsSplit(Slice *line, SplitRules rules, Words *words);

/* Appends a word, in quotes if it needs them to be read back the same. */
void wordAppend(Buffer *line, Slice word);
