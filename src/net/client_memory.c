#include "net/client_memory.h"

#include "os/assert.h"

typedef struct Total {
    size_t buffers;
    size_t held;
} Total;

static Total totals[CHARGE_CLASS_COUNT];
static void (*growth_listener)(Client *client);

void clientsOnGrowth(void (*listener)(Client *client)) {
    growth_listener = listener;
}

static ChargeClass classOf(const Client *client) {
    if (client->flags & CLIENT_CLOSING) {
        return CHARGE_CLOSED;
    }
    bool is_exempt = client->kind != CLIENT_NORMAL || (client->flags & CLIENT_NO_EVICT);
    return is_exempt ? CHARGE_EXEMPT : CHARGE_EVICTABLE;
}

static void withdraw(const ClientCharge *charge) {
    totals[charge->class].buffers -= charge->input + charge->output;
    totals[charge->class].held -= charge->held;
}

static void enter(Client *client) {
    ClientCharge *charge = &client->charge;
    charge->class = classOf(client);
    totals[charge->class].buffers += charge->input + charge->output;
    totals[charge->class].held += charge->held;
}

void clientReviewCharge(Client *client) {
    withdraw(&client->charge);
    enter(client);
}

void clientSetCharge(Client *client, size_t *part, size_t bytes) {
    bool has_grown = bytes > *part;
    withdraw(&client->charge);
    *part = bytes;
    enter(client);
    if (has_grown && growth_listener != NULL) {
        growth_listener(client);
    }
}

void clientHold(Client *client, size_t bytes) {
    clientSetCharge(client, &client->charge.held, client->charge.held + bytes);
}

void clientRelease(Client *client, size_t bytes) {
    ASSERT(bytes <= client->charge.held);
    clientSetCharge(client, &client->charge.held, client->charge.held - bytes);
}

/* Output is charged just before it is added. */
size_t clientMemory(const Client *client) {
    size_t pending = clientBufferedOutput(client);
    return client->charge.held + client->input.bytes.length +
           (pending > client->charge.output ? pending : client->charge.output);
}

size_t clientsEvictableMemory(void) {
    return totals[CHARGE_EVICTABLE].buffers + totals[CHARGE_EVICTABLE].held;
}

size_t clientsUnchargedMemory(void) {
    return bufferPoolMemory() - totals[CHARGE_EVICTABLE].buffers - totals[CHARGE_EXEMPT].buffers +
           totals[CHARGE_CLOSED].held;
}
