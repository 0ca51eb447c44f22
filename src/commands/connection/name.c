#include "commands/connection/name.h"

#include "alloc/alloc.h"
#include "net/client_memory.h"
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

void replaceText(Client *client, char **text, Slice value) {
    clientRelease(client, *text != NULL ? strlen(*text) : 0);
    memFree(*text);
    *text = value.length > 0 ? sliceToText(value) : NULL;
    clientHold(client, value.length);
}
