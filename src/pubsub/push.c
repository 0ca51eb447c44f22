#include "pubsub/push.h"

#include "net/reply.h"
#include "resp/encode.h"

enum {
    MOST_BYTES_KEPT = 16 * 1024
};

Buffer *pushBegin(const char *label, size_t count) {
    static Buffer push;
    respAppendHeader(&push, '>', (int64_t)count + 1);
    respAppendBulk(&push, sliceOf(label));
    return &push;
}

static Slice bytesFor(Buffer *push, const Client *client) {
    push->data[0] = client->protocol == 2 ? '*' : '>';
    return bufferSlice(push);
}

void pushSend(Buffer *push, Client *client) {
    replyOutOfBand(client, bytesFor(push, client));
}

void pushSendAtOnce(Buffer *push, Client *client) {
    if (client->flags & (CLIENT_EXECUTING | CLIENT_CLOSE_AFTER_REPLY)) {
        pushSend(push, client);
    } else {
        replyRaw(client, bytesFor(push, client));
    }
}

void pushSendAsReply(Buffer *push, Client *client) {
    if ((client->flags & (CLIENT_REPLY_OFF | CLIENT_REPLY_SKIP)) != 0) {
        pushSend(push, client);
    } else {
        replyRaw(client, bytesFor(push, client));
    }
}

void pushEnd(Buffer *push) {
    push->length = 0;
    if (push->capacity > MOST_BYTES_KEPT) {
        bufferFree(push);
    }
}
