#include "commands/connection/describe.h"

#include <inttypes.h>

#include "dispatch/acl.h"
#include "dispatch/command.h"
#include "dispatch/transaction.h"
#include "net/client_memory.h"
#include "os/clock.h"
#include "pubsub/channels.h"
#include "pubsub/tracker.h"
#include "repl/primary/replicas.h"

void clientAppendFlags(const Client *client, Buffer *out) {
    const Tracking *tracking = client->tracking;
    const struct {
        bool holds;
        char letter;
    } flags[] = {
        {client->flags & CLIENT_MONITOR, 'O'},
        {client->kind == CLIENT_REPLICA, 'S'},
        {client->kind == CLIENT_PRIMARY, 'M'},
        {client->flags & CLIENT_SUBSCRIBED, 'P'},
        {client->flags & CLIENT_IN_MULTI, 'x'},
        {client->flags & (CLIENT_BLOCKED | CLIENT_POSTPONED), 'b'},
        {tracking != NULL, 't'},
        {tracking != NULL && tracking->is_redirect_broken, 'R'},
        {tracking != NULL && tracking->mode.is_broadcast, 'B'},
        {transactionWatchIsSpoilt(client), 'd'},
        {client->flags & CLIENT_CLOSE_AFTER_REPLY, 'c'},
        {client->flags & CLIENT_CLOSING, 'A'},
        {client->flags & CLIENT_UNIX_SOCKET, 'U'},
        {client->flags & CLIENT_NO_EVICT, 'e'},
        {client->flags & CLIENT_NO_TOUCH, 'T'},
    };
    size_t before = out->length;
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if (flags[i].holds) {
            bufferAppendByte(out, flags[i].letter);
        }
    }
    if (out->length == before) {
        bufferAppendByte(out, 'N');
    }
}

static const char *orEmpty(const char *text) {
    return text != NULL ? text : "";
}

static void appendBuffers(const Client *client, Buffer *out) {
    const Buffer *input = &client->input.bytes;
    size_t stream_bytes = client->kind == CLIENT_REPLICA ? (size_t)replicaBytesOwed(client->replica) : 0;
    bufferPrintf(
        out,
        " qbuf=%zu qbuf-free=%zu argv-mem=0 multi-mem=%zu rbs=%zu rbp=%zu obl=0 oll=0 omem=%zu tot-mem=%zu",
        input->length - client->input.executed, input->capacity - input->length, transactionBytes(client),
        client->output.bytes.capacity, client->output.bytes.length,
        clientPendingOutput(client) + stream_bytes, clientMemory(client) + stream_bytes);
    bufferPrintf(out, " events=%s%s", client->input.is_paused ? "" : "r",
                 client->output.awaits_socket ? "w" : "");
}

void clientDescribe(const Client *client, Buffer *out) {
    char peer[CLIENT_ADDRESS_SIZE];
    char local[CLIENT_ADDRESS_SIZE];
    clientPeerAddress(client, peer);
    clientLocalAddress(client, local);
    bufferPrintf(out, "id=%" PRIu64 " addr=%s laddr=%s fd=%d name=%s age=%" PRId64 " idle=%" PRId64 " flags=",
                 client->id, peer, local, client->fd, orEmpty(client->name),
                 (clockNow() - client->created_ms) / 1000, (clockNow() - client->last_active_ms) / 1000);
    clientAppendFlags(client, out);
    bufferPrintf(out, " db=%d sub=%zu psub=%zu ssub=%zu multi=%" PRId64, client->db->id,
                 pubsubSubscriptionCount(client, TOPIC_CHANNEL),
                 pubsubSubscriptionCount(client, TOPIC_PATTERN), pubsubSubscriptionCount(client, TOPIC_SHARD),
                 (client->flags & CLIENT_IN_MULTI) ? (int64_t)transactionLength(client) : -1);
    bufferPrintf(out, " watch=%zu", transactionWatchCount(client));
    appendBuffers(client, out);
    bufferPrintf(out, " cmd=%s user=%s redir=%" PRId64 " resp=%d lib-name=%s lib-ver=%s",
                 client->command != NULL ? client->command->name : "NULL", aclUserName(client->user),
                 client->tracking != NULL ? (int64_t)client->tracking->mode.redirect_id : -1,
                 client->protocol, orEmpty(client->library_name), orEmpty(client->library_version));
    bufferPrintf(out, " tot-net-in=%" PRIu64 " tot-net-out=%" PRIu64 " tot-cmds=%" PRIu64,
                 client->bytes_received, client->bytes_sent, client->command_count);
}
