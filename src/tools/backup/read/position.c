#include "tools/backup/read/position.h"

#include <inttypes.h>
#include <stdlib.h>

#include "crc32c/crc32c.h"
#include "number/number.h"
#include "tools/common/fatal.h"
#include "tools/common/progress.h"
#include "tools/common/walk.h"

enum {
    CHECK_DIGITS = 8,
    HEAD_SIZE = 1024,
};

bool positionParse(const char *text, Position *position) {
    const char *dash = strchr(text, '-');
    if (dash == NULL || strlen(dash + 1) != CHECK_DIGITS ||
        strspn(dash + 1, "0123456789abcdef") != CHECK_DIGITS) {
        return false;
    }
    position->check = (uint32_t)strtoul(dash + 1, NULL, 16);
    return parseUint64((Slice){text, (size_t)(dash - text)}, &position->offset);
}

PositionText positionFormat(Position position) {
    PositionText formatted;
    (void)snprintf(formatted.text, sizeof formatted.text, "%" PRIu64 "-%08" PRIx32, position.offset,
                   position.check);
    return formatted;
}

Position positionAt(const LogFile *log, uint64_t offset) {
    char head[HEAD_SIZE];
    const size_t length = fileReadSome(log->fd, head, offset < HEAD_SIZE ? offset : HEAD_SIZE, 0);
    return (Position){offset, crc32c(crc32c(0, head, length), &offset, sizeof offset)};
}

bool positionIsIn(Position position, const Chain *chain) {
    LogFile log;
    if (!chainOpenLog(chain, &log)) {
        return false;
    }
    const bool is_there =
        position.offset < log.size && positionAt(&log, position.offset).check == position.check;
    logFileClose(&log);
    return is_there;
}

static bool walkPastFaults(Walk *walk) {
    while (!walkNext(walk)) {
        if (walkPassRefused(walk)) {
            return true;
        }
        if (!walkResume(walk, NULL)) {
            return false;
        }
    }
    return true;
}

Extent positionExtent(Position position, LogFile *log) {
    Walk walk = walkBegin(log);
    Extent extent = {0};
    bool is_found = false;
    for (bool was_in_transaction = false; walkPastFaults(&walk);
         was_in_transaction = walk.is_in_transaction) {
        extent = (Extent){was_in_transaction ? extent.start : walk.offset, walk.end, walk.db};
        is_found |= walk.offset == position.offset && !walk.is_in_base;
        if (walk.offset >= position.offset && !walk.is_in_transaction) {
            break;
        }
    }
    respArgumentsFree(&walk.arguments);
    progressClear();
    if (!is_found) {
        fatal("No write can be read at position %s of %s", positionFormat(position).text, log->path);
    }
    return extent;
}
