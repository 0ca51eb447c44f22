#include "commands/results.h"

#include "dispatch/propagate.h"
#include "net/reply.h"
#include "store/events.h"

enum {
    ITEMS_PER_EFFECT = 1024
};

bool storeCollection(Client *client, Slice key, Object *result, size_t length, NotifyClass class,
                     const char *event) {
    replyInteger(client, (int64_t)length);
    if (length > 0) {
        dbSet(client->db, key, result, NO_DEADLINE);
        dbKeyChanged(client->db, key, class, event);
        return true;
    }
    objectFree(result);
    if (!dbLookupWrite(client->db, key)) {
        return false;
    }
    dbDelete(client->db, key);
    dbKeyChanged(client->db, key, NOTIFY_GENERIC, "del");
    return true;
}

void propagateItems(Client *client, Slice name, Slice key, const Slice *items, size_t count) {
    Slice argv[2 + ITEMS_PER_EFFECT];
    argv[0] = name;
    argv[1] = key;
    for (size_t done = 0; done < count; done += ITEMS_PER_EFFECT) {
        size_t taken = count - done < ITEMS_PER_EFFECT ? count - done : ITEMS_PER_EFFECT;
        memcpy(argv + 2, items + done, taken * sizeof(Slice));
        propagateEffect(client, 2 + taken, argv);
    }
}
