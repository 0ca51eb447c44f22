#include "aof/draft.h"

#include "os/file.h"

enum {
    WRITE_BACK_STEP = 2 << 20,
    SYNC_STEP = 32 << 20,
};

bool aofDraftSync(AofDraft *draft) {
    draft->written_back = draft->size;
    draft->synced = draft->size;
    return fileSync(draft->fd);
}

static bool grow(AofDraft *draft, uint64_t length) {
    draft->size += length;
    if (!draft->syncs_as_it_grows) {
        return true;
    }
    if (draft->size - draft->synced >= SYNC_STEP) {
        return aofDraftSync(draft);
    }
    if (draft->size - draft->written_back >= WRITE_BACK_STEP) {
        fileStartWriteBack(draft->fd, draft->written_back, draft->size - draft->written_back);
        draft->written_back = draft->size;
    }
    return true;
}

bool aofDraftWrite(AofDraft *draft, Slice bytes) {
    return fileWriteAll(draft->fd, bytes.data, bytes.length) && grow(draft, bytes.length);
}

bool aofDraftCopy(AofDraft *draft, int from, uint64_t offset, uint64_t length) {
    for (uint64_t done = 0; done < length; done += WRITE_BACK_STEP) {
        const uint64_t step = length - done < WRITE_BACK_STEP ? length - done : WRITE_BACK_STEP;
        if (!fileCopyRange(from, offset + done, step, draft->fd) || !grow(draft, step)) {
            return false;
        }
    }
    return true;
}
