/* The primary's stream of commands. It runs through the dispatcher as any client's requests do; this file
 * counts what has run, passes it on to our own replicas, and acknowledges it. */
#pragma once

#include "repl/replica/channel.h"

typedef struct ApplyListener {
    void (*link_lost)(const char *cause);
    /* After these two the data may no longer be a state that the primary ever had. A full sync mends the
     * first. */
    void (*data_differs)(const char *cause);
    void (*command_failed)(const char *cause);
} ApplyListener;

/* Each call means that applying has ended. */
void applyInit(ApplyListener listener);

/* Takes over the channel's socket and unread input. False if the socket cannot be polled. */
bool applyBegin(Channel *channel, bool sends_acknowledgements);

/* Drops whatever has not run, an open transaction included. */
void applyEnd(void);

/* REPLCONF GETACK. */
void applyNoteAcknowledgementRequest(void);

/* Call the first in each turn, after the log's flush, and the second several times a second. */
void applyAcknowledge(void);
void applyCron(void);

/* Both need a link. */
int64_t applySilentSeconds(void);
uint64_t applyUnappliedBytes(void);
