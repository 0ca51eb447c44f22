/* For commands that compute a whole collection, or a large change to one. */
#pragma once

#include "config/settings/pubsub.h"
#include "net/client.h"

/* Replaces the key by `result`, which is used up, or deletes the key if `length` is 0. Replies with the
 * length, and returns whether anything changed. */
bool storeCollection(Client *client, Slice key, Object *result, size_t length, NotifyClass class,
                     const char *event);

/* Gives "name key item..." as the command's effect, cut into commands of a bounded number of items. */
void propagateItems(Client *client, Slice name, Slice key, const Slice *items, size_t count);
