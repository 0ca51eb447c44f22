#include "tools/common/download.h"

#include "number/number.h"

bool downloadBegin(Download *download, Slice line) {
    const Slice marked = SLICE("$EOF:");
    *download = (Download){0};
    if (line.length == marked.length + DOWNLOAD_MARK_LENGTH && sliceStartsWith(line, marked)) {
        download->mark_length = DOWNLOAD_MARK_LENGTH;
        memcpy(download->mark, line.data + marked.length, DOWNLOAD_MARK_LENGTH);
        return true;
    }
    return line.data[0] == '$' && parseUint64(sliceFrom(line, 1), &download->size);
}

static size_t lengthBeforeMark(Download *download, Slice pending) {
    const char *mark = memmem(pending.data, pending.length, download->mark, DOWNLOAD_MARK_LENGTH);
    download->is_complete = mark != NULL;
    if (mark != NULL) {
        return (size_t)(mark - pending.data);
    }
    return pending.length > DOWNLOAD_MARK_LENGTH ? pending.length - DOWNLOAD_MARK_LENGTH : 0;
}

Slice downloadTake(Download *download, Slice pending) {
    const bool has_mark = download->mark_length > 0;
    const Slice bytes = slicePrefix(pending, has_mark ? lengthBeforeMark(download, pending)
                                                      : download->size - download->taken);
    download->taken += bytes.length;
    download->is_complete |= !has_mark && download->taken == download->size;
    return bytes;
}
