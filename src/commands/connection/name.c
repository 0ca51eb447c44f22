#include "commands/connection/name.h"

#include "alloc/alloc.h"
#include "net/reply.h"

bool isPlainWord(Slice text) {
    for (size_t i = 0; i < text.length; i++) {
        if (text.data[i] < '!' || text.data[i] > '~') {
            return false;
        }
    }
    return true;
}

bool checkClientName(Client *client, Slice name) {
    if (!isPlainWord(name)) {
        replyError(client, "ERR Client names cannot contain spaces, newlines or special characters.");
        return false;
    }
    return true;
}

void replaceText(char **text, Slice value) {
    memFree(*text);
    *text = value.length > 0 ? sliceToText(value) : NULL;
}
