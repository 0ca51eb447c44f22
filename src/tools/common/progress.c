#include "tools/common/progress.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#include "os/clock.h"

enum {
    REDRAW_INTERVAL_MS = 200,
    BAR_WIDTH = 20,
};

static int64_t next_draw_ms;
static bool is_shown;

static void drawBar(double share) {
    fputs(" [", stderr);
    for (int cell = 1; cell <= BAR_WIDTH; cell++) {
        fputc(cell <= share * BAR_WIDTH ? '#' : '.', stderr);
    }
    fputc(']', stderr);
}

void progressShow(uint64_t done, uint64_t total, const char *unit) {
    int64_t now = clockMonotonicMilliseconds();
    if (now < next_draw_ms) {
        return;
    }
    next_draw_ms = now + REDRAW_INTERVAL_MS;
    if (!isatty(STDERR_FILENO)) {
        return;
    }
    fflush(stdout);
    fprintf(stderr, "\r%" PRIu64 " %s", done, unit);
    if (total > 0 && done <= total) {
        const double share = (double)done / (double)total;
        fprintf(stderr, " of %" PRIu64 " (%.0f%%)", total, 100 * share);
        drawBar(share);
    }
    fputs("\033[K", stderr);
    is_shown = true;
}

void progressClear(void) {
    if (is_shown) {
        fputs("\r\033[K", stderr);
        is_shown = false;
    }
}
