#include "net/reply.h"

#include "net/loans.h"
#include "net/output.h"
#include "number/number.h"
#include "resp/encode.h"
#include "types/string.h"

static void (*error_listener)(Slice message);
static void (*replay_listener)(const Client *client, Slice message);

void replyRaw(Client *client, Slice bytes) {
    char *at = outputReserve(client, bytes.length);
    if (at != NULL && bytes.length > 0) {
        memcpy(at, bytes.data, bytes.length);
        client->output.bytes.length += bytes.length;
    }
}

static void replyHeader(Client *client, char type, int64_t number) {
    char *at = outputReserve(client, RESP_HEADER_SIZE);
    if (at != NULL) {
        client->output.bytes.length += respFormatHeader(at, type, number);
    }
}

static bool speaksResp3(const Client *client) {
    return client->protocol == 3;
}

/* A line cannot hold a line break, so those in `text` become spaces. */
static void replyLine(Client *client, char type, Slice text) {
    char *at = outputReserve(client, text.length + 3);
    if (at == NULL) {
        return;
    }
    *at++ = type;
    for (size_t i = 0; i < text.length; i++) {
        *at++ = (char)(text.data[i] == '\r' || text.data[i] == '\n' ? ' ' : text.data[i]);
    }
    *at++ = '\r';
    *at = '\n';
    client->output.bytes.length += text.length + 3;
}

void replyOk(Client *client) {
    replyRaw(client, SLICE("+OK\r\n"));
}

void replyStatus(Client *client, const char *status) {
    replyLine(client, '+', sliceOf(status));
}

void replyInteger(Client *client, int64_t number) {
    replyHeader(client, ':', number);
}

void replyBool(Client *client, bool value) {
    if (speaksResp3(client)) {
        replyRaw(client, value ? SLICE("#t\r\n") : SLICE("#f\r\n"));
    } else {
        replyInteger(client, value);
    }
}

void replyDouble(Client *client, double value) {
    char digits[DOUBLE_TEXT_SIZE];
    Slice text = {digits, formatDouble(digits, value)};
    if (speaksResp3(client)) {
        replyLine(client, ',', text);
    } else {
        replyBulk(client, text);
    }
}

void replyNull(Client *client) {
    replyRaw(client, speaksResp3(client) ? SLICE("_\r\n") : SLICE("$-1\r\n"));
}

void replyNullArray(Client *client) {
    replyRaw(client, speaksResp3(client) ? SLICE("_\r\n") : SLICE("*-1\r\n"));
}

void replyBulk(Client *client, Slice bytes) {
    if (outputReserve(client, RESP_HEADER_SIZE + bytes.length + 2) != NULL) {
        respAppendBulk(&client->output.bytes, bytes);
    }
}

void replyString(Client *client, const Object *string) {
    const Slice value = stringValue(string);
    if (value.length < LEAST_LOAN_BYTES || client->kind != CLIENT_NORMAL ||
        client->output.loans.unsent >= ENOUGH_LOANED_BYTES) {
        replyBulk(client, value);
        return;
    }
    replyHeader(client, '$', (int64_t)value.length);
    outputBorrow(client, string);
    replyRaw(client, SLICE("\r\n"));
}

void replyBulkText(Client *client, const char *text) {
    replyBulk(client, sliceOf(text));
}

void replyBulkInteger(Client *client, int64_t number) {
    char text[INT64_TEXT_SIZE];
    replyBulk(client, (Slice){text, formatInt64(text, number)});
}

void replyVerbatim(Client *client, Slice text) {
    if (!speaksResp3(client)) {
        replyBulk(client, text);
        return;
    }
    Slice format = SLICE("txt:");
    replyHeader(client, '=', (int64_t)(format.length + text.length));
    replyRaw(client, format);
    replyRaw(client, text);
    replyRaw(client, SLICE("\r\n"));
}

/* In RESP2 every aggregate is an array, and a map's has two elements for each pair. */
static size_t formatAggregate(const Client *client, char *out, char type, size_t count) {
    if (speaksResp3(client)) {
        return respFormatHeader(out, type, (int64_t)count);
    }
    return respFormatHeader(out, '*', (int64_t)(type == '%' ? count * 2 : count));
}

static void replyAggregate(Client *client, char type, size_t count) {
    char *at = outputReserve(client, RESP_HEADER_SIZE);
    if (at != NULL) {
        client->output.bytes.length += formatAggregate(client, at, type, count);
    }
}

void replyArray(Client *client, size_t count) {
    replyHeader(client, '*', (int64_t)count);
}

void replyMap(Client *client, size_t pairs) {
    replyAggregate(client, '%', pairs);
}

void replySet(Client *client, size_t count) {
    replyAggregate(client, '~', count);
}

void replyBulkField(Client *client, const char *name, Slice value) {
    replyBulkText(client, name);
    replyBulk(client, value);
}

void replyIntegerField(Client *client, const char *name, int64_t value) {
    replyBulkText(client, name);
    replyInteger(client, value);
}

ReplyMark replyMark(Client *client) {
    return (ReplyMark){client->output.bytes.length};
}

static void insert(Client *client, ReplyMark mark, Slice header) {
    if (outputReserve(client, header.length) != NULL) {
        Buffer *bytes = &client->output.bytes;
        memmove(bytes->data + mark.offset + header.length, bytes->data + mark.offset,
                bytes->length - mark.offset);
        memcpy(bytes->data + mark.offset, header.data, header.length);
        bytes->length += header.length;
    }
}

static void insertAggregate(Client *client, ReplyMark mark, char type, size_t count) {
    char header[RESP_HEADER_SIZE];
    insert(client, mark, (Slice){header, formatAggregate(client, header, type, count)});
}

void replyArrayAt(Client *client, ReplyMark mark, size_t count) {
    insertAggregate(client, mark, '*', count);
}

void replyMapAt(Client *client, ReplyMark mark, size_t pairs) {
    insertAggregate(client, mark, '%', pairs);
}

void replySetAt(Client *client, ReplyMark mark, size_t count) {
    insertAggregate(client, mark, '~', count);
}

void replyVerbatimAt(Client *client, ReplyMark mark) {
    Slice format = speaksResp3(client) ? SLICE("txt:") : SLICE("");
    size_t length = format.length + client->output.bytes.length - mark.offset;
    char header[RESP_HEADER_SIZE];
    insert(client, mark, format);
    insert(client, mark,
           (Slice){header, respFormatHeader(header, speaksResp3(client) ? '=' : '$', (int64_t)length)});
    replyRaw(client, SLICE("\r\n"));
}

void replyOnError(void (*listener)(Slice message)) {
    error_listener = listener;
}

void replyCountedError(Client *client, Slice message) {
    client->error_count++;
    if (client->kind == CLIENT_REPLAY) {
        replay_listener(client, message);
    }
    replyLine(client, '-', message);
}

void replyOnErrorInReplay(void (*listener)(const Client *client, Slice message)) {
    replay_listener = listener;
}

void replyErrorSlice(Client *client, Slice message) {
    if (error_listener != NULL) {
        error_listener(message);
    }
    replyCountedError(client, message);
}

void replyError(Client *client, const char *format, ...) {
    Buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    bufferVPrintf(&message, format, arguments);
    va_end(arguments);
    replyErrorSlice(client, bufferSlice(&message));
    bufferFree(&message);
}

void replySyntaxError(Client *client) {
    replyErrorSlice(client, SLICE("ERR syntax error"));
}

void replyWrongType(Client *client) {
    replyErrorSlice(client, SLICE("WRONGTYPE Operation against a key holding the wrong kind of value"));
}

void replyOutOfBand(Client *client, Slice bytes) {
    if (client->fd < 0 || (client->flags & (CLIENT_CLOSE_AFTER_REPLY | CLIENT_CLOSING))) {
        return;
    }
    if (client->flags & CLIENT_EXECUTING) {
        outputAddLatePush(client, bytes);
        return;
    }
    gateHoldForAll(client);
    replyRaw(client, bytes);
}
