/* Files of commands and scripts, as editors save them: with a byte-order mark, in UTF-16 or UTF-32, and with
 * any line ending. UTF-8 is passed on as it arrives, so a program can talk to us through a pipe.
 *
 * Every function exits with a message if the file cannot be read. */
#pragma once

#include "base/buffer.h"

typedef struct Input {
    int fd;
    const char *name;
    Buffer bytes; /* read so far */
    size_t taken; /* of those, given out as lines */
    bool has_ended;
    bool has_line_feeds;
} Input;

/* Reads at least the start of the text into `bytes`, which leaves the rest fit to be read as it is. */
void inputBeginText(Input *input);

/* Adds to `bytes`, unchanged. Returns false at the end. */
bool inputReadMore(Input *input);
Slice inputReadAll(Input *input);

/* The line lasts until the next call. Returns false when there is none. */
bool inputNextLine(Input *input, Slice *line);
