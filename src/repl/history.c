#include "repl/history.h"

#include <ctype.h>

#include "base/random.h"

static History history;
static uint64_t version;
static bool is_private;

const History *historyInForce(void) {
    return &history;
}

uint64_t historyVersion(void) {
    return version;
}

void historyRestore(const History *restored) {
    history = *restored;
    is_private = false;
    version++;
}

static History historyNamed(const char *id) {
    History named = {0};
    if (id != NULL) {
        memcpy(named.id, id, HISTORY_ID_LENGTH);
    } else {
        randomSecureHex(named.id, HISTORY_ID_LENGTH);
    }
    return named;
}

void historyBegin(const char *id) {
    History begun = historyNamed(id);
    historyRestore(&begun);
}

void historyBranch(const char *id, uint64_t offset) {
    History branch = historyNamed(id);
    size_t kept = history.ancestor_count - (history.ancestor_count == HISTORY_MOST_ANCESTORS);
    memcpy(branch.ancestors[0].id, history.id, HISTORY_ID_LENGTH);
    branch.ancestors[0].end = offset;
    memcpy(&branch.ancestors[1], history.ancestors, kept * sizeof(Ancestor));
    branch.ancestor_count = kept + 1;
    historyRestore(&branch);
    is_private = id == NULL;
}

bool historyIsPrivate(void) {
    return is_private;
}

void historyNoteTold(void) {
    is_private = false;
}

void historyUnbranch(void) {
    History trunk = historyNamed(history.ancestors[0].id);
    trunk.ancestor_count = history.ancestor_count - 1;
    memcpy(trunk.ancestors, &history.ancestors[1], trunk.ancestor_count * sizeof(Ancestor));
    historyRestore(&trunk);
}

static bool leftSince(const History *searched, Slice id, uint64_t offset) {
    for (size_t i = 0; i < searched->ancestor_count; i++) {
        if (sliceIs(id, searched->ancestors[i].id) && offset <= searched->ancestors[i].end) {
            return true;
        }
    }
    return false;
}

static bool includes(const History *searched, Slice id, uint64_t offset) {
    return leftSince(searched, id, offset) || sliceIs(id, searched->id);
}

bool historyLeftSince(Slice id, uint64_t offset) {
    return leftSince(&history, id, offset);
}

bool historyIncludes(Slice id, uint64_t offset) {
    return includes(&history, id, offset);
}

bool historiesAgree(const History *one, const History *other, uint64_t offset) {
    for (size_t i = 0; i < one->ancestor_count; i++) {
        if (offset <= one->ancestors[i].end && includes(other, sliceOf(one->ancestors[i].id), offset)) {
            return true;
        }
    }
    return includes(other, sliceOf(one->id), offset);
}

bool historyIsId(Slice text) {
    for (size_t i = 0; i < text.length; i++) {
        if (!isalnum((unsigned char)text.data[i])) {
            return false;
        }
    }
    return text.length == HISTORY_ID_LENGTH;
}
