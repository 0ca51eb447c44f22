#include "repl/history.h"

#include <ctype.h>

#include "base/random.h"

static History history;

const History *historyInForce(void) {
    return &history;
}

static void setId(const char *id) {
    if (id != NULL) {
        memcpy(history.id, id, HISTORY_ID_LENGTH);
    } else {
        randomSecureHex(history.id, HISTORY_ID_LENGTH);
    }
}

void historyBegin(const char *id) {
    setId(id);
    history.has_previous = false;
    memset(history.previous_id, '0', HISTORY_ID_LENGTH);
}

void historyBranch(const char *id, uint64_t offset) {
    history.has_previous = true;
    history.previous_end = offset;
    memcpy(history.previous_id, history.id, HISTORY_ID_LENGTH);
    setId(id);
}

bool historyIncludes(Slice id, uint64_t offset) {
    return sliceIs(id, history.id) ||
           (history.has_previous && sliceIs(id, history.previous_id) && offset <= history.previous_end);
}

bool historyIsId(Slice text) {
    for (size_t i = 0; i < text.length; i++) {
        if (!isalnum((unsigned char)text.data[i])) {
            return false;
        }
    }
    return text.length == HISTORY_ID_LENGTH;
}
