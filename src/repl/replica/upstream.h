/* A replica's link to the primary that `replicaof` names.
 *
 *     WAITING --> CONNECTING --> HANDSHAKE --> SYNCING --> CONNECTED --> STOPPED
 *                                    |                        ^
 *                                    +---- partial resync ----+
 *
 * Any failure leads back to WAITING, for longer each time, and for minutes after a snapshot that holds what
 * we lack. Only a command that this server cannot run leads to STOPPED: it would fail again, and going on
 * without it would leave wrong data that looks right. */
#pragma once

#include "repl/replica/payload.h"

typedef enum UpstreamState {
    UPSTREAM_NONE,
    UPSTREAM_WAITING,
    UPSTREAM_CONNECTING,
    UPSTREAM_HANDSHAKE,
    UPSTREAM_SYNCING,
    UPSTREAM_CONNECTED,
    UPSTREAM_STOPPED,
} UpstreamState;

typedef struct UpstreamStatus {
    UpstreamState state;
    int64_t down_since_ms; /* 0 if the link has never been up */
    Buffer last_failure;   /* empty once it is up */
    bool is_backing_off;   /* it is in that long wait, which REPLICAOF ends */
    const Payload *payload;
    const Channel *channel;
} UpstreamStatus;

const UpstreamStatus *upstreamStatus(void);

typedef void PromotionListener(bool is_accepted);

void upstreamInit(void);

/* Ends any link, and connects. With a listener, the first attempt asks the other side to become the primary.
 */
void upstreamStart(PromotionListener *listener);
void upstreamEnd(void);

/* Call it several times a second. */
void upstreamCron(void);
