#include "net/client.h"

#include <stdio.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "base/count_of.h"
#include "net/client_memory.h"
#include "net/input.h"
#include "net/output.h"
#include "net/stats.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/log.h"
#include "os/socket.h"

NetStats net_stats;

static LinkList connected;
static LinkList closed;
static uint64_t last_id;
static ClientListener listeners[16];
static size_t listener_count;

static Slice idBytes(const void *entry) {
    const Client *client = entry;
    return (Slice){(const char *)&client->id, sizeof client->id};
}

static Hashtable by_id = {.key_of = idBytes};

void clientAddListener(ClientListener listener) {
    if (listener_count == COUNT_OF(listeners)) {
        serverPanic("Too many client listeners");
    }
    listeners[listener_count++] = listener;
}

Client *clientCreateSocketless(ClientKind kind) {
    Client *client = memAlloc(sizeof *client);
    *client = (Client){
        .db = dbAt(0),
        .kind = kind,
        .protocol = 2,
        .fd = -1,
        .id = ++last_id,
        .created_ms = clockNow(),
        .last_active_ms = clockNow(),
    };
    return client;
}

Client *clientCreate(int fd) {
    Client *client = clientCreateSocketless(CLIENT_NORMAL);
    client->fd = fd;
    if (!inputStart(client)) {
        close(fd);
        memFree(client);
        return NULL;
    }
    SocketAddress peer;
    if (socketPeerAddress(fd, &peer) && peer.is_local) {
        client->flags |= CLIENT_LOCAL | (peer.port == 0 ? CLIENT_UNIX_SOCKET : 0);
    }
    linkAppend(&connected, &client->all_link);
    hashtableAdd(&by_id, client);
    for (size_t i = 0; i < listener_count; i++) {
        if (listeners[i].created != NULL) {
            listeners[i].created(client);
        }
    }
    clientHold(client, sizeof *client);
    return client;
}

void clientFree(Client *client) {
    client->flags |= CLIENT_CLOSING;
    for (size_t i = listener_count; i-- > 0;) {
        if (listeners[i].closing != NULL) {
            listeners[i].closing(client);
        }
    }
    if (client->fd >= 0) {
        aeDeleteFileEvent(client->fd, AE_READABLE | AE_WRITABLE);
        close(client->fd);
    }
    hashtableRemove(&by_id, idBytes(client));
    linkRemove(&connected, &client->all_link);
    linkRemove(&closed, &client->close_link);
    inputForget(client);
    outputForget(client);
    clientRelease(client, client->charge.held);
    memFree(client->name);
    memFree(client->library_name);
    memFree(client->library_version);
    memFree(client);
}

void clientClose(Client *client) {
    if (client->fd >= 0 && !(client->flags & CLIENT_CLOSING)) {
        client->flags |= CLIENT_CLOSING;
        linkAppend(&closed, &client->close_link);
        clientReviewCharge(client);
        if (client->kind == CLIENT_NORMAL) {
            /* One command can close thousands of subscribers, and must not fill memory with their copies. */
            outputDiscard(client);
        }
    }
}

void clientCloseAfterReply(Client *client) {
    if (client->fd >= 0) {
        client->flags |= CLIENT_CLOSE_AFTER_REPLY;
        inputPause(client);
        outputSchedule(client);
    }
}

void clientFreeClosed(void) {
    /* A long job may be using any client further up the stack, and loading can last for minutes. Plain
     * connections are safe to free meanwhile. */
    Link *link = closed.first;
    while (link != NULL) {
        Client *client = LINK_OWNER(link, Client, close_link);
        bool is_in_use =
            (client->flags & (CLIENT_EXECUTING | CLIENT_IN_LOOKAHEAD | CLIENT_PINNED)) ||
            (aeIsNested() && (client->kind != CLIENT_NORMAL || (client->flags & CLIENT_BLOCKED)));
        Link *previous = link->previous;
        if (is_in_use) {
            link = link->next;
        } else {
            clientFree(client);
            link = previous != NULL ? previous->next : closed.first;
        }
    }
}

void clientAnnounceReset(Client *client) {
    for (size_t i = 0; i < listener_count; i++) {
        if (listeners[i].reset != NULL) {
            listeners[i].reset(client);
        }
    }
}

size_t clientCount(void) {
    return connected.count;
}

static Client *ownerOf(Link *link) {
    return link != NULL ? LINK_OWNER(link, Client, all_link) : NULL;
}

Client *clientFirst(void) {
    return ownerOf(connected.first);
}

Client *clientNext(const Client *client) {
    return ownerOf(client->all_link.next);
}

Client *clientById(uint64_t id) {
    return hashtableFind(&by_id, (Slice){(const char *)&id, sizeof id});
}

static void formatAddress(const SocketAddress *address, char out[CLIENT_ADDRESS_SIZE]) {
    (void)snprintf(out, CLIENT_ADDRESS_SIZE, address->is_ipv6 ? "[%s]:%d" : "%s:%d", address->host,
                   address->port);
}

void clientPeerAddress(const Client *client, char out[CLIENT_ADDRESS_SIZE]) {
    SocketAddress address;
    socketPeerAddress(client->fd, &address);
    formatAddress(&address, out);
}

void clientLocalAddress(const Client *client, char out[CLIENT_ADDRESS_SIZE]) {
    SocketAddress address;
    socketOwnAddress(client->fd, &address);
    formatAddress(&address, out);
}
