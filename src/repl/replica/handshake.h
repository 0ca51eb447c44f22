/* A replica's first words to its primary: PING, AUTH, REPLCONF and PSYNC. */
#pragma once

#include "repl/history.h"
#include "repl/replica/channel.h"

/* With a number, a capability that names this process. Redis passes over capabilities that it does not know.
 */
#define HANDSHAKE_INSTANCE_PREFIX "instance-"

/* The capability of redoubt-backup, which takes the stream and is no replica. */
#define HANDSHAKE_BACKUP_CAPABILITY "backup"

typedef enum SyncKind {
    SYNC_PARTIAL,
    SYNC_FULL,
    SYNC_WITHOUT_OFFSETS, /* a full one, from a primary that has no PSYNC */
} SyncKind;

typedef struct Handshake {
    size_t step;
    bool asks_promotion; /* asks the other side, our replica so far, to become the primary */
    /* The outcome. */
    SyncKind kind;
    char id[HISTORY_ID_LENGTH + 1]; /* empty if the primary gave none */
    uint64_t offset;                /* of a full sync */
} Handshake;

/* For a channel that has just connected. */
void handshakeBegin(Handshake *handshake, Channel *channel, bool asks_promotion);

/* Takes the replies that have arrived. Returns true once the primary has agreed to a sync. */
bool handshakeAdvance(Handshake *handshake, Channel *channel);
