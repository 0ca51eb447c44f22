/* What INFO says about the connected clients. */
#include "config/settings/net.h"
#include "dispatch/blocking.h"
#include "dispatch/guard.h"
#include "dispatch/transaction.h"
#include "dispatch/watch.h"
#include "info/fields.h"
#include "info/sections.h"
#include "limits/client_timeouts.h"
#include "pubsub/tracking.h"

void infoClients(Buffer *out) {
    BlockingStats blocking = blockStats();
    size_t replicas = 0;
    size_t subscribers = 0;
    size_t watchers = 0;
    for (const Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        replicas += client->kind == CLIENT_REPLICA;
        subscribers += (client->flags & CLIENT_SUBSCRIBED) != 0;
        watchers += transactionWatchCount(client) > 0;
    }
    infoNumber(out, "connected_clients", clientCount() - replicas);
    infoNumber(out, "cluster_connections", 0);
    infoNumber(out, "maxclients", net_settings.maxclients);
    infoNumber(out, "client_recent_max_input_buffer", clientsLargestBuffers().input);
    infoNumber(out, "client_recent_max_output_buffer", clientsLargestBuffers().output);
    infoNumber(out, "blocked_clients", blocking.clients + guardPostponedCount());
    infoNumber(out, "clients_in_timeout_table", blocking.clients_with_deadline);
    infoNumber(out, "total_blocking_keys", blocking.keys);
    infoNumber(out, "total_blocking_keys_on_nokey", blocking.keys_waking_on_deletion);
    infoNumber(out, "tracking_clients", trackingClientCount());
    infoNumber(out, "pubsub_clients", subscribers);
    infoNumber(out, "watching_clients", watchers);
    infoNumber(out, "total_watched_keys", watchedKeyCount());
}
