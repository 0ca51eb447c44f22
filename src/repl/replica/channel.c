#include "repl/replica/channel.h"

#include <errno.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "config/settings/net.h"
#include "config/settings/repl.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/socket.h"
#include "repl/stats.h"
#include "resp/encode.h"

enum {
    READ_SIZE = 256 * 1024
};

void channelOpen(Channel *channel, int fd, int error) {
    *channel = (Channel){.fd = fd};
    if (channel->fd < 0) {
        channelFail(channel, "cannot connect: %s", strerror(error));
    } else if (net_settings.tcp_keepalive > 0) {
        socketSetKeepAlive(channel->fd, net_settings.tcp_keepalive);
    }
    channel->heard_ms = clockMonotonicMilliseconds();
}

void channelClose(Channel *channel) {
    if (channel->fd >= 0) {
        aeDeleteFileEvent(channel->fd, AE_READABLE | AE_WRITABLE);
        close(channel->fd);
    }
    bufferFree(&channel->input);
    *channel = (Channel){.fd = -1};
}

bool channelFail(Channel *channel, const char *format, ...) {
    if (!channelHasFailed(channel)) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(channel->failure, sizeof channel->failure, format, arguments);
        va_end(arguments);
    }
    return false;
}

void channelReceive(Channel *channel) {
    ssize_t count = recv(channel->fd, bufferReserve(&channel->input, READ_SIZE), READ_SIZE, 0);
    if (count > 0) {
        channel->input.length += (size_t)count;
        channel->heard_ms = clockMonotonicMilliseconds();
        repl_stats.input_bytes += (size_t)count;
    } else if (count == 0) {
        channelFail(channel, "the primary closed the connection");
    } else if (errno != EAGAIN && errno != EINTR) {
        channelFail(channel, "cannot read from the primary: %s", strerror(errno));
    }
}

void channelCheckTimeout(Channel *channel) {
    if (clockMonotonicMilliseconds() - channel->heard_ms > (int64_t)repl_settings.repl_timeout * 1000) {
        channelFail(channel, "the primary has been silent for longer than repl-timeout");
    }
}

bool channelTakeLine(Channel *channel, char line[static CHANNEL_LINE_SIZE]) {
    Slice input = bufferSlice(&channel->input);
    size_t skipped = 0;
    while (skipped < input.length && (input.data[skipped] == '\n' || input.data[skipped] == '\r')) {
        skipped++;
    }
    Slice start = slicePrefix((Slice){input.data + skipped, input.length - skipped}, CHANNEL_LINE_SIZE);
    const char *end = memchr(start.data, '\n', start.length);
    if (end == NULL) {
        bufferConsume(&channel->input, skipped);
        return start.length == CHANNEL_LINE_SIZE && channelFail(channel, "the primary sent an overlong line");
    }
    size_t length = (size_t)(end - start.data);
    memcpy(line, start.data, length);
    line[length - (end[-1] == '\r')] = '\0';
    bufferConsume(&channel->input, skipped + length + 1);
    return true;
}

/* Each command is short and follows the reply to the last, so the socket has room for it. */
void channelSendCommand(Channel *channel, size_t argc, const Slice *argv) {
    Buffer command = {0};
    respAppendCommand(&command, argc, argv);
    ssize_t count = send(channel->fd, command.data, command.length, MSG_NOSIGNAL);
    if (count != (ssize_t)command.length) {
        channelFail(channel, "cannot write to the primary: %s", strerror(count < 0 ? errno : EMSGSIZE));
    }
    bufferFree(&command);
}
