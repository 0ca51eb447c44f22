/* What the list commands share. Each that returns false has replied with the error. */
#pragma once

#include "net/client.h"
#include "types/list.h"

/* Reads LEFT or RIGHT. */
bool argumentListEnd(Client *client, Slice text, ListEnd *end);
bool checkListElement(Client *client, Slice element);

const char *listPushEvent(ListEnd end);

/* Announces that elements were removed, and deletes the list if they were the last. */
void listShrank(Db *db, Slice key, const Object *list, const char *event);

/* Replies with `count` elements, without a header. The list must have as many. */
void replyListElements(Client *client, ListIterator iterator, size_t count);
