/* Listeners, clients and the dispatcher: their settings, upkeep and statistics. */
#include <stdio.h>

#include "config/config.h"
#include "dispatch/blocking.h"
#include "dispatch/call.h"
#include "dispatch/guard.h"
#include "dispatch/propagate.h"
#include "dispatch/reply_limit.h"
#include "dispatch/serve.h"
#include "dispatch/transaction.h"
#include "net/buffer_pool.h"
#include "net/listener.h"
#include "net/output.h"
#include "net/stats.h"
#include "os/clock.h"
#include "os/log.h"
#include "os/rate.h"
#include "os/socket.h"
#include "server/info.h"
#include "server/subsystem.h"

enum {
    INSPECTION_INTERVAL_MS = 1000
};

static int64_t inspected_ms;
static size_t largest_input;
static size_t largest_output;
static Rate command_rate;
static Rate input_rate;
static Rate output_rate;

static bool applyAddresses(ConfigError *error) {
    Buffer cause = {0};
    bool is_open = listenersOpenTcp(&cause) || configFail(error, "%s", bufferText(&cause));
    bufferFree(&cause);
    return is_open;
}

static bool applyMaxclients(ConfigError *error) {
    size_t possible = listenersReserveDescriptors();
    return possible >= net_settings.maxclients ||
           configFail(
               error,
               "The operating system is not able to handle the specified number of clients, try with %zu",
               possible);
}

static bool fitMaxclients(void) {
    size_t possible = listenersReserveDescriptors();
    if (possible == 0) {
        serverLog(LEVEL_WARNING,
                  "The limit on open files leaves room for no client. Raise it with 'ulimit -n'.");
        return false;
    }
    if (possible < net_settings.maxclients) {
        char text[32];
        (void)snprintf(text, sizeof text, "%zu", possible);
        serverLog(LEVEL_WARNING,
                  "maxclients is reduced from %zu to %zu by the limit on open files. Raise it with "
                  "'ulimit -n' to serve more.",
                  net_settings.maxclients, possible);
        configSet("maxclients", text);
    }
    return true;
}

static bool start(void) {
    serveInit();
    guardInit();
    propagateInit();
    transactionInit();
    blockInit();
    replyLimitInit();
    configOnChange("bind", applyAddresses);
    configOnChange("port", applyAddresses);
    configOnChange("maxclients", applyMaxclients);
    return fitMaxclients();
}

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
    largest_input = 0;
    largest_output = 0;
    for (Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        largest_input = larger(largest_input, client->input.bytes.capacity);
        largest_output = larger(largest_output, client->output.bytes.capacity);
        if (hasIdledOut(client) || hasGivenUp(client)) {
            serverLog(LEVEL_VERBOSE, "Closing idle client %llu", (unsigned long long)client->id);
            clientClose(client);
        } else if (clientPendingOutput(client) > 0) {
            outputEnforceLimit(client, clientPendingOutput(client));
        }
    }
}

static void cron(void) {
    int64_t now = clockMonotonicMilliseconds();
    rateSample(&command_rate, dispatch_command_count, now);
    rateSample(&input_rate, net_stats.input_bytes, now);
    rateSample(&output_rate, net_stats.output_bytes, now);
    if (now - inspected_ms >= INSPECTION_INTERVAL_MS) {
        inspected_ms = now;
        inspectClients();
        bufferPoolTrim();
    }
}

static void appendServerInfo(Buffer *out) {
    if (net_settings.port != 0) {
        bufferAppendText(out, "listener0:name=tcp");
        for (size_t i = 0; i < net_settings.bind.count; i++) {
            bufferPrintf(out, ",bind=%s", net_settings.bind.addresses[i]);
        }
        bufferPrintf(out, ",port=%d\r\n", net_settings.port);
    }
    if (net_settings.unixsocket[0] != '\0') {
        bufferAppendText(out, "listener1:name=unix,bind=");
        infoEndWithText(out, net_settings.unixsocket);
    }
}

static void appendClientsInfo(Buffer *out) {
    BlockingStats blocking = blockStats();
    size_t replicas = 0;
    for (const Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        replicas += client->kind == CLIENT_REPLICA;
    }
    infoNumber(out, "connected_clients", clientCount() - replicas);
    infoNumber(out, "cluster_connections", 0);
    infoNumber(out, "maxclients", net_settings.maxclients);
    infoNumber(out, "client_recent_max_input_buffer", largest_input);
    infoNumber(out, "client_recent_max_output_buffer", largest_output);
    infoNumber(out, "blocked_clients", blocking.clients + guardPostponedCount());
    infoNumber(out, "clients_in_timeout_table", blocking.clients_with_deadline);
    infoNumber(out, "total_blocking_keys", blocking.keys);
    infoNumber(out, "total_blocking_keys_on_nokey", blocking.keys_waking_on_deletion);
}

static void appendStatsInfo(Buffer *out) {
    infoNumber(out, "total_connections_received", net_stats.connections_received);
    infoNumber(out, "total_commands_processed", dispatch_command_count);
    infoNumber(out, "instantaneous_ops_per_sec", (uint64_t)ratePerSecond(&command_rate));
    infoNumber(out, "total_net_input_bytes", net_stats.input_bytes);
    infoNumber(out, "total_net_output_bytes", net_stats.output_bytes);
    bufferPrintf(out, "instantaneous_input_kbps:%.2f\r\n", ratePerSecond(&input_rate) / 1024);
    bufferPrintf(out, "instantaneous_output_kbps:%.2f\r\n", ratePerSecond(&output_rate) / 1024);
    infoNumber(out, "rejected_connections", net_stats.connections_rejected);
    infoNumber(out, "evicted_clients", net_stats.evicted_clients);
    infoNumber(out, "total_reads_processed", net_stats.reads);
    infoNumber(out, "total_writes_processed", net_stats.writes);
    infoNumber(out, "client_query_buffer_limit_disconnections", net_stats.query_limit_disconnections);
    infoNumber(out, "client_output_buffer_limit_disconnections", net_stats.output_limit_disconnections);
}

static void resetStats(void) {
    net_stats = (NetStats){0};
    dispatch_command_count = 0;
    command_rate = (Rate){0};
    input_rate = (Rate){0};
    output_rate = (Rate){0};
}

const Subsystem clients_subsystem = {
    .order = ORDER_CORE,
    .start = start,
    .cron = cron,
    .info = {[INFO_SERVER] = appendServerInfo,
             [INFO_CLIENTS] = appendClientsInfo,
             [INFO_STATS] = appendStatsInfo},
    .reset_stats = resetStats,
    .uncounted_memory = bufferPoolMemory,
};
