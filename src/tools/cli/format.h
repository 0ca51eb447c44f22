/* Replies as text, byte for byte as redis-cli prints them. */
#pragma once

#include "tools/common/reply.h"

typedef enum OutputMode {
    OUTPUT_STANDARD,
    OUTPUT_RAW,
    OUTPUT_CSV,
    OUTPUT_JSON,
    OUTPUT_QUOTED_JSON,
} OutputMode;

typedef struct OutputStyle {
    OutputMode mode;
    const char *element_separator; /* these two apply to raw output */
    const char *reply_terminator;
} OutputStyle;

/* Appends the reply and its terminator. */
void formatReply(Buffer *out, const Reply *reply, const OutputStyle *style);

/* Appends a reply that is a report for people, such as INFO's, unquoted whatever the mode. */
void formatReport(Buffer *out, const Reply *reply, const OutputStyle *style);

/* Appends a push that no command asked for. */
void formatPush(Buffer *out, const Reply *push, const OutputStyle *style);
