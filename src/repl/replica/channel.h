/* The connection to the primary, until the stream of commands begins. The first failure is recorded, and the
 * owner looks for it after each step. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"

enum {
    CHANNEL_LINE_SIZE = 512
};

typedef struct Channel {
    int fd; /* -1 when closed */
    Buffer input;
    int64_t heard_ms; /* monotonic */
    char failure[2 * CHANNEL_LINE_SIZE];
} Channel;

/* Takes over a socket that has begun to connect, or with -1 fails for `error`. */
void channelOpen(Channel *channel, int fd, int error);
void channelClose(Channel *channel);

/* Returns false, so that giving up is one statement. */
bool channelFail(Channel *channel, const char *format, ...) __attribute__((format(printf, 2, 3)));

static inline bool channelHasFailed(const Channel *channel) {
    return channel->failure[0] != '\0';
}

/* Adds what has arrived to `input`. */
void channelReceive(Channel *channel);

/* Fails after repl-timeout of silence. */
void channelCheckTimeout(Channel *channel);

/* Takes the next line that is not empty from `input`, if it is whole. Empty ones are keep-alives. */
bool channelTakeLine(Channel *channel, char line[static CHANNEL_LINE_SIZE]);

void channelSendCommand(Channel *channel, size_t argc, const Slice *argv);

#define CHANNEL_SEND(channel, ...)                                                                           \
    channelSendCommand(channel, sizeof((Slice[]){__VA_ARGS__}) / sizeof(Slice), (Slice[]){__VA_ARGS__})
