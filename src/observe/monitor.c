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

/* Empties the buffer. Returns whether any monitor is left to read more. */
static bool sendPiece(Buffer *piece) {
    bool has_reader = false;
    for (size_t i = 0; i < monitor_count; i++) {
        replyOutOfBand(monitors[i], bufferSlice(piece));
        has_reader |= !clientIsClosing(monitors[i]);
    }
    piece->length = 0;
    return has_reader;
}

/* Escapes can make a line four times the size of its request, so a long one goes out in pieces, each under
 * the monitors' limits. Returns false when none of them is left. */
static bool appendArgument(Buffer *line, Slice argument) {
    enum {
        PIECE_BYTES = 16 * 1024
    };
    bufferAppendText(line, " \"");
    do {
        Slice piece = slicePrefix(argument, PIECE_BYTES);
        bufferAppendEscaped(line, piece);
        argument = (Slice){argument.data + piece.length, argument.length - piece.length};
        if (line->length >= PIECE_BYTES && !sendPiece(line)) {
            return false;
        }
    } while (argument.length > 0);
    bufferAppendByte(line, '"');
    return true;
}

static void show(const Client *client) {
    int64_t now = clockUnixMicroseconds();
    Buffer line = {0};
    bufferPrintf(&line, "+%" PRId64 ".%06" PRId64 " [%d ", now / 1000000, now % 1000000, client->db->id);
    describeSource(client, &line);
    bufferAppendByte(&line, ']');
    for (size_t i = 0; i < client->argc; i++) {
        if (!appendArgument(&line, redactedArgument(client, i))) {
            break;
        }
    }
    bufferAppendText(&line, "\r\n");
    sendPiece(&line);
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
