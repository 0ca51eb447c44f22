#include "repl/replica/payload.h"

#include "number/number.h"

#define MARK_HEADER "$EOF:"

bool payloadBegin(Payload *payload, Channel *channel) {
    char line[CHANNEL_LINE_SIZE];
    if (payload->has_begun || !channelTakeLine(channel, line)) {
        return payload->has_begun;
    }
    size_t prefix = strlen(MARK_HEADER);
    payload->has_mark =
        strncmp(line, MARK_HEADER, prefix) == 0 && strlen(line) == prefix + PAYLOAD_MARK_LENGTH;
    if (payload->has_mark) {
        memcpy(payload->mark, line + prefix, PAYLOAD_MARK_LENGTH);
    } else if (line[0] != '$' || !parseUint64(sliceOf(line + 1), &payload->size)) {
        return channelFail(channel, "in place of a snapshot the primary sent %s", line);
    }
    payload->has_begun = true;
    return true;
}

Slice payloadPeek(const Payload *payload, const Channel *channel) {
    Slice input = bufferSlice(&channel->input);
    if (!payload->has_mark) {
        return slicePrefix(input, payload->size - payload->taken);
    }
    const char *mark = memmem(input.data, input.length, payload->mark, PAYLOAD_MARK_LENGTH);
    if (mark != NULL) {
        return slicePrefix(input, (size_t)(mark - input.data));
    }
    /* The last bytes may be the start of the mark. */
    return slicePrefix(input, input.length > PAYLOAD_MARK_LENGTH ? input.length - PAYLOAD_MARK_LENGTH : 0);
}

void payloadTake(Payload *payload, Channel *channel, size_t length) {
    bufferConsume(&channel->input, length);
    payload->taken += length;
    Slice next = slicePrefix(bufferSlice(&channel->input), PAYLOAD_MARK_LENGTH);
    if (!payload->has_mark) {
        payload->has_ended = payload->taken == payload->size;
    } else if (sliceEquals(next, (Slice){payload->mark, PAYLOAD_MARK_LENGTH})) {
        payload->has_ended = true;
        bufferConsume(&channel->input, PAYLOAD_MARK_LENGTH);
    }
}
