/* What a Redoubt replica says of itself with each acknowledgement. */
#pragma once

#include "base/slice.h"

typedef enum Standing {
    STANDING_UNKNOWN, /* it does not say, so it may acknowledge what it has only applied */
    STANDING_LOGS,    /* its log holds all that it acknowledges, under its policy */
    STANDING_NO_LOG,
    STANDING_NO_PLACE, /* a restart would forget its offset, and Sentinel would pass it over */
    STANDING_OWN_DATA,
    STANDING_PRIORITY_ZERO,
    STANDING_LOG_FAULT,
    STANDING_COUNT,
} Standing;

const char *standingName(Standing standing);
Standing standingNamed(Slice name);
