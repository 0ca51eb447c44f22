#include "commands/list/common.h"

#include "net/reply.h"
#include "store/events.h"

bool argumentListEnd(Client *client, Slice text, ListEnd *end) {
    *end = sliceIs(text, "left") ? LIST_HEAD : LIST_TAIL;
    if (*end == LIST_HEAD || sliceIs(text, "right")) {
        return true;
    }
    replySyntaxError(client);
    return false;
}

bool checkListElement(Client *client, Slice element) {
    if (element.length <= LIST_MAX_ELEMENT_BYTES) {
        return true;
    }
    replyError(client, "ERR Element too large: a list element has at most %d bytes", LIST_MAX_ELEMENT_BYTES);
    return false;
}

const char *listPushEvent(ListEnd end) {
    return end == LIST_HEAD ? "lpush" : "rpush";
}

void listShrank(Db *db, Slice key, const Object *list, const char *event) {
    bool is_empty = listLength(list) == 0;
    dbKeyChanged(db, key, NOTIFY_LIST, event);
    if (is_empty) {
        dbDeleteEmptied(db, key);
    }
}

void replyListElements(Client *client, ListIterator iterator, size_t count) {
    for (Slice element; count > 0 && listNext(&iterator, &element); count--) {
        replyBulk(client, element);
    }
}
