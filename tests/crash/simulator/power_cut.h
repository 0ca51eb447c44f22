/* What a power cut leaves of a disk: all that is durable, and some of the rest. */
#pragma once

#include "disk.h"
#include "image.h"

typedef enum DataFate {
    DATA_KEPT,
    DATA_MISSING,
    DATA_CUT_SHORT,   /* at any byte */
    DATA_ZERO_FILLED, /* from any byte on, under a length that did reach the disk */
    DATA_BY_SECTOR,   /* each sector, and the length, as it was at a moment of its own */
    DATA_FATE_COUNT,
} DataFate;

typedef enum NameFate {
    NAMES_KEPT,
    NAMES_UNDONE,
    NAMES_AT_RANDOM, /* each create, rename, link and unlink is kept or undone on its own */
    NAME_FATE_COUNT,
} NameFate;

typedef struct PowerCut {
    DataFate data;
    NameFate names;
} PowerCut;

/* Draws on base/random.h. The image borrows its names from the disk's events. */
void powerCutApply(PowerCut cut, const Disk *disk, Image *image);

void powerCutDescribe(PowerCut cut, Buffer *out);
