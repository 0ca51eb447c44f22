#include "limits/client_timeouts.h"

#include "config/settings/net.h"
#include "net/buffer_pool.h"
#include "net/output.h"
#include "os/clock.h"
#include "os/log.h"
#include "os/socket.h"

enum {
    INSPECTION_INTERVAL_MS = 1000
};

static int64_t inspected_ms;
static LargestBuffers largest;

/* A client that waits for the server is not idle. */
static bool hasIdledOut(const Client *client) {
    const unsigned waiting = CLIENT_BLOCKED | CLIENT_POSTPONED | CLIENT_SUBSCRIBED | CLIENT_MONITOR;
    return net_settings.timeout > 0 && client->kind == CLIENT_NORMAL && !(client->flags & waiting) &&
           client->output.holds.count == 0 &&
           clockNow() - client->last_active_ms > (int64_t)net_settings.timeout * 1000;
}

/* A disk fault or a pause can last for hours, while programs time out and connect again. One that has only
 * closed its sending side looks the same, so all are kept until connections get scarce. */
static bool hasGivenUp(const Client *client) {
    bool is_waiting = (client->flags & CLIENT_POSTPONED) || client->output.holds.count > 0;
    return is_waiting && client->kind == CLIENT_NORMAL && clientCount() > net_settings.maxclients / 2 &&
           clockNow() - client->last_active_ms > INSPECTION_INTERVAL_MS && socketPeerHasClosed(client->fd);
}

static size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static void inspectClients(void) {
    largest = (LargestBuffers){0};
    for (Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        largest.input = larger(largest.input, client->input.bytes.capacity);
        largest.output = larger(largest.output, client->output.bytes.capacity);
        if (hasIdledOut(client) || hasGivenUp(client)) {
            serverLog(LEVEL_VERBOSE, "Closing idle client %llu", (unsigned long long)client->id);
            clientClose(client);
        } else if (clientPendingOutput(client) > 0) {
            outputEnforceLimit(client, clientPendingOutput(client));
        }
    }
}

void clientsCron(void) {
    int64_t now = clockMonotonicMilliseconds();
    if (now - inspected_ms >= INSPECTION_INTERVAL_MS) {
        inspected_ms = now;
        inspectClients();
        bufferPoolTrim();
    }
}

LargestBuffers clientsLargestBuffers(void) {
    return largest;
}
