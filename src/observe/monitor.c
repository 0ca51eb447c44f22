#include "observe/monitor.h"

#include <inttypes.h>

#include "alloc/alloc.h"
#include "base/array.h"
#include "dispatch/call.h"
#include "net/reply.h"
#include "observe/redact.h"
#include "os/clock.h"

static Client **monitors;
static size_t monitor_count;

/* The client whose running script has been shown already, ahead of the commands that it calls. */
static const Client *announced_caller;

static void describeSource(const Client *client, Buffer *line) {
    if (client->kind == CLIENT_SCRIPT) {
        bufferAppendText(line, "lua");
        return;
    }
    char address[CLIENT_ADDRESS_SIZE];
    clientPeerAddress(client, address);
    if (client->flags & CLIENT_UNIX_SOCKET) {
        bufferPrintf(line, "unix:%.*s", (int)(strlen(address) - strlen(":0")), address);
    } else {
        bufferAppendText(line, address);
    }
}

static void show(const Client *client) {
    int64_t now = clockUnixMicroseconds();
    Buffer line = {0};
    bufferPrintf(&line, "+%" PRId64 ".%06" PRId64 " [%d ", now / 1000000, now % 1000000, client->db->id);
    describeSource(client, &line);
    bufferAppendByte(&line, ']');
    for (size_t i = 0; i < client->argc; i++) {
        bufferAppendByte(&line, ' ');
        bufferAppendQuoted(&line, redactedArgument(client, i));
    }
    bufferAppendText(&line, "\r\n");
    for (size_t i = 0; i < monitor_count; i++) {
        replyOutOfBand(monitors[i], bufferSlice(&line));
    }
    bufferFree(&line);
}

static void observe(Client *client) {
    if (client == announced_caller) {
        announced_caller = NULL;
        return;
    }
    if (client->kind == CLIENT_SCRIPT && announced_caller == NULL) {
        announced_caller = dispatchCurrentClient();
        show(announced_caller);
    }
    if (!(client->command->flags & CMD_ADMIN)) {
        show(client);
    }
}

void monitorAdd(Client *client) {
    client->flags |= CLIENT_MONITOR;
    monitors = arrayWithRoom(monitors, monitor_count, sizeof(Client *));
    monitors[monitor_count++] = client;
    dispatchSetObserver(OBSERVER_MONITOR, observe);
}

void monitorRemove(Client *client) {
    if (!(client->flags & CLIENT_MONITOR)) {
        return;
    }
    client->flags &= ~(unsigned)CLIENT_MONITOR;
    size_t index = 0;
    while (monitors[index] != client) {
        index++;
    }
    monitors[index] = monitors[--monitor_count];
    if (monitor_count == 0) {
        dispatchSetObserver(OBSERVER_MONITOR, NULL);
        announced_caller = NULL;
    }
}
