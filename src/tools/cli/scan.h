/* A walk over the keys that match --pattern. */
#pragma once

#include "tools/cli/options.h"

typedef struct KeyScan {
    Connection *connection;
    const Options *options;
    Reply page;
} KeyScan;

/* The next array of keys, which lasts until the next call, or NULL after the last. Exits on an error. */
const Reply *keyScanNext(KeyScan *scan);
