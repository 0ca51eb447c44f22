#include "tools/backup/record/say.h"

#include <stdio.h>

#include "base/buffer.h"
#include "os/clock.h"
#include "tools/common/progress.h"
#include "tools/common/time_text.h"

void say(const char *format, ...) {
    Buffer line = {0};
    va_list arguments;
    va_start(arguments, format);
    bufferVPrintf(&line, format, arguments);
    va_end(arguments);
    progressClear();
    fprintf(stderr, "%s %s\n", timeFormat(clockUnixMilliseconds() / 1000).text, bufferText(&line));
    bufferFree(&line);
}
