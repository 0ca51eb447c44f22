#include "aof/format/draft.h"

#include "aof/limits.h"
#include "os/file.h"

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
    if (draft->size - draft->synced >= aof_limits.draft_sync_bytes) {
        return aofDraftSync(draft);
    }
    if (draft->size - draft->written_back >= aof_limits.draft_write_back_bytes) {
        fileStartWriteBack(draft->fd, draft->written_back, draft->size - draft->written_back);
        draft->written_back = draft->size;
    }
    return true;
}

bool aofDraftWrite(AofDraft *draft, Slice bytes) {
    return fileWriteAll(draft->fd, bytes.data, bytes.length) && grow(draft, bytes.length);
}

bool aofDraftCopy(AofDraft *draft, int from, uint64_t offset, uint64_t length) {
    const uint64_t longest = aof_limits.draft_write_back_bytes;
    for (uint64_t done = 0; done < length; done += longest) {
        const uint64_t step = length - done < longest ? length - done : longest;
        if (!fileCopyRange(from, offset + done, step, draft->fd) || !grow(draft, step)) {
            return false;
        }
    }
    return true;
}
