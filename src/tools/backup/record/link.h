/* A replication link, from the handshake to the end of the snapshot. What follows is left in `input`.
 *
 *     DOWN --> AWAITING_ANSWER --> AWAITING_SNAPSHOT --> IN_SNAPSHOT --> HAS_SNAPSHOT --> STREAMING
 *                    |                                                                       ^
 *                    +-------------------------- partial resync -----------------------------+
 *
 * It announces no port and acknowledges only offset 0, so no server can take it for a replica that has the
 * data.
 */
#pragma once

#include "aof/format/draft.h"
#include "tools/backup/store/folder.h"
#include "tools/backup/store/notes.h"
#include "tools/common/connection.h"
#include "tools/common/download.h"

typedef enum LinkState {
    LINK_DOWN,
    LINK_AWAITING_ANSWER,
    LINK_AWAITING_SNAPSHOT,
    LINK_IN_SNAPSHOT,
    LINK_HAS_SNAPSHOT, /* synced, in `draft`; the owner makes a chain of it, and moves the state on */
    LINK_STREAMING,
} LinkState;

enum {
    LINK_SILENCE_LIMIT_SECONDS = 60
};

typedef struct ServerLink {
    LinkState state;
    const char *folder;
    Connection connection;
    Buffer input;
    StreamPoint point; /* where the stream begins */

    int64_t snapshot_time;
    Download download;
    Path draft;
    AofDraft snapshot;
    SnapshotSeal seal;
    uint64_t crc;
} ServerLink;

/* Asks for what follows `point`, or for a snapshot if that has no ID. These two say why they return false,
 * and the link is then to be closed. */
bool serverLinkOpen(ServerLink *link, const Endpoint *endpoint, StreamPoint point, bool wants_stream);
bool serverLinkReceive(ServerLink *link);

void serverLinkKeepAlive(ServerLink *link);

/* Also removes an unfinished snapshot. */
void serverLinkClose(ServerLink *link);
