/* The contents of a data folder after a crash. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"

enum {
    IMAGE_MAX_FILES = 32
};

typedef struct ImageFile {
    const char *name;
    int64_t modified_ns;
    Buffer bytes;
} ImageFile;

typedef struct Image {
    ImageFile files[IMAGE_MAX_FILES];
    size_t count;
} Image;

void imageFree(Image *image);

/* Covers every name, and the bytes of the files that a start reads. Images that differ only within a
 * temporary file or a saved tail are the same to a recovery, and count as one. */
uint64_t imageFingerprint(const Image *image);

/* Creates `folder`, or empties it, and fills it. */
void imageWrite(const Image *image, const char *folder);

/* Removes `folder` and all that it holds. */
void removeFolder(const char *folder);
