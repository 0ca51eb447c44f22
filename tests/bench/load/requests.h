/* The requests that a load run sends: a pipeline of one template, whose numbers change at each use. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"

enum {
    MOST_HOLES = 128
};

typedef enum HoleKind {
    HOLE_KEY,       /* %k: the request's key number */
    HOLE_OTHER_KEY, /* %o: any key number */
    HOLE_RANDOM,    /* %r: any number */
} HoleKind;

typedef struct Hole {
    size_t offset;
    HoleKind kind;
} Hole;

typedef struct Requests {
    Buffer pipeline;
    size_t length;        /* of one request */
    size_t command_count; /* in one request */
    Hole holes[MOST_HOLES];
    size_t hole_count;
} Requests;

/* In a word, %k, %o and %r become twelve digits, and %vN becomes N letters. The word ";" ends a command.
 * Returns false for any other placeholder, or too many. */
bool requestsBuild(Requests *requests, char *const *words, size_t word_count, size_t depth);

/* Gives request `index` of the pipeline its numbers. */
void requestsFill(Requests *requests, size_t index, uint64_t key, uint64_t key_count);
