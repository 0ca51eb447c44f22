/* The diff: the part of the stream that follows a rewrite's fork, on its way from the parent to the child.
 *
 *     parent                                  child
 *       data  ------- batches ------------->    gathers them, then appends them to its file
 *       stop  <------ "!" ------------------    has had enough
 *       ack   ------- "!" ----------------->    the data pipe is closed: reads it to its end
 *
 * The parent keeps what it has not sent in a few blocks. They are only a cache of the live file: past their
 * limit the diff is read back from there, so a stalled child costs no more memory. */
#pragma once

#include "base/slice.h"

#include <stdint.h>

enum {
    AOF_DIFF_SIGNAL = '!',
};

/* One process's ends of the three pipes. None blocks. */
typedef struct AofDiffPipes {
    int data;
    int stop;
    int ack;
} AofDiffPipes;

/* Begins a diff at a stream position, and gives the child's ends. The parent closes those after the fork. */
bool aofDiffOpen(uint64_t position, AofDiffPipes *child_ends);
void aofDiffClosePipes(AofDiffPipes *ends);

/* Offers the stream's newest bytes. Does nothing while there is no diff. */
void aofDiffAppend(uint64_t position, Slice bytes);

/* Frees everything, and returns the position up to which the stream was sent. */
uint64_t aofDiffClose(void);

/* Bytes held in blocks, and the memory of those blocks. */
size_t aofDiffLength(void);
size_t aofDiffMemory(void);
