#include "pubsub/tracker.h"

#include "pubsub/push.h"
#include "resp/encode.h"

static void reportBrokenRedirect(Tracking *tracker) {
    tracker->is_redirect_broken = true;
    if (tracker->client->protocol == 2) {
        return;
    }
    Buffer *push = pushBegin("tracking-redir-broken", 1);
    respAppendHeader(push, ':', (int64_t)tracker->mode.redirect_id);
    pushSend(push, tracker->client);
    pushEnd(push);
}

void trackerInvalidate(Tracking *tracker, size_t count, Slice encoded_keys) {
    bool is_redirected = tracker->mode.redirect_id != 0;
    Client *receiver = is_redirected ? clientById(tracker->mode.redirect_id) : tracker->client;
    if (receiver == NULL) {
        reportBrokenRedirect(tracker);
        return;
    }
    /* Under RESP2, only a subscriber can tell a message from a reply. */
    bool is_resp2 = receiver->protocol == 2;
    if (is_resp2 && !(is_redirected && (receiver->flags & CLIENT_SUBSCRIBED) != 0)) {
        return;
    }
    Buffer *push = is_resp2 ? pushBegin("message", 2) : pushBegin("invalidate", 1);
    if (is_resp2) {
        respAppendBulk(push, SLICE("__redis__:invalidate"));
    }
    if (count == 0) {
        bufferAppendText(push, is_resp2 ? "$-1\r\n" : "_\r\n");
    } else {
        respAppendHeader(push, '*', (int64_t)count);
        bufferAppendSlice(push, encoded_keys);
    }
    pushSend(push, receiver);
    pushEnd(push);
}
