#include "dispatch/guard.h"

#include "net/input.h"
#include "os/clock.h"

static Guard guards[GUARD_SLOT_COUNT];
static unsigned occupied_slots;
static size_t postponed_count;

void guardSet(GuardSlot slot, Guard guard) {
    bool is_removed = guard == NULL && guards[slot] != NULL;
    guards[slot] = guard;
    occupied_slots = (occupied_slots & ~(1U << slot)) | (unsigned)(guard != NULL) << slot;
    if (is_removed) {
        guardRetryPostponed();
    }
}

bool guardIsInstalled(GuardSlot slot) {
    return guards[slot] != NULL;
}

bool guardsAreInstalled(void) {
    return occupied_slots != 0;
}

GuardVerdict guardAsk(GuardSlot slot, Client *client, unsigned flags, Buffer *error) {
    return guards[slot] != NULL ? guards[slot](client, flags, error) : GUARD_PASS;
}

GuardVerdict guardAskAll(Client *client, unsigned flags, Buffer *error) {
    for (unsigned slots = occupied_slots; slots != 0; slots &= slots - 1) {
        GuardVerdict verdict = guardAsk((GuardSlot)__builtin_ctz(slots), client, flags, error);
        if (verdict != GUARD_PASS) {
            return verdict;
        }
    }
    return GUARD_PASS;
}

void guardPostpone(Client *client) {
    client->flags |= CLIENT_POSTPONED;
    postponed_count++;
    inputPause(client);
}

static void endPostponement(Client *client) {
    if (client->flags & CLIENT_POSTPONED) {
        client->flags &= ~(unsigned)CLIENT_POSTPONED;
        client->last_active_ms = clockNow();
        postponed_count--;
        inputResume(client);
    }
}

void guardRetryPostponed(void) {
    for (Client *client = clientFirst(); client != NULL && postponed_count > 0; client = clientNext(client)) {
        endPostponement(client);
    }
}

size_t guardPostponedCount(void) {
    return postponed_count;
}

void guardInit(void) {
    clientAddListener((ClientListener){.closing = endPostponement});
}
