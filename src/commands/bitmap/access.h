/* What the bit and bit field commands share. Each function that returns false has replied with the error. */
#pragma once

#include "net/client.h"

/* A bit offset. If `field_width` is not 0, "#N" means N times that. */
bool argumentBitOffset(Client *client, Slice text, unsigned field_width, uint64_t *offset);

/* The string at `key`. A missing one is empty, with NULL data. */
bool bitmapForRead(Client *client, Slice key, Slice *bytes);

typedef struct {
    char *bytes;
    size_t length;
    bool has_grown;
} WritableBitmap;

/* The string at the command's first key, created or padded with zeros so that it has `last_bit`. */
bool bitmapForWrite(Client *client, uint64_t last_bit, WritableBitmap *bitmap);
