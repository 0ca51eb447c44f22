/* Replies to the running command, each in the form that the client's protocol version has for it. */
#pragma once

#include "net/client.h"

void replyOk(Client *client);
void replyStatus(Client *client, const char *status);
void replyInteger(Client *client, int64_t number);
void replyBool(Client *client, bool value);     /* an integer in RESP2 */
void replyDouble(Client *client, double value); /* a bulk string in RESP2 */
void replyNull(Client *client);
void replyNullArray(Client *client);

void replyBulk(Client *client, Slice bytes);
void replyBulkText(Client *client, const char *text);
void replyBulkInteger(Client *client, int64_t number);
void replyVerbatim(Client *client, Slice text); /* plain text; a bulk string in RESP2 */
/* A stored string, which is not copied if it is large. So no header may be put in before it afterwards. */
void replyString(Client *client, const Object *string);

/* Bytes that are RESP already. */
void replyRaw(Client *client, Slice bytes);

/* Headers, which the elements follow. In RESP2 all are arrays. */
void replyArray(Client *client, size_t count);
void replyMap(Client *client, size_t pairs);
void replySet(Client *client, size_t count);

/* One pair of a map. */
void replyBulkField(Client *client, const char *name, Slice value);
void replyIntegerField(Client *client, const char *name, int64_t value);

/* For a count that is known only afterwards: take a mark, add the elements, then put the header in. */
typedef struct ReplyMark {
    size_t offset;
} ReplyMark;

ReplyMark replyMark(Client *client);
void replyArrayAt(Client *client, ReplyMark mark, size_t count);
void replyMapAt(Client *client, ReplyMark mark, size_t pairs);
void replySetAt(Client *client, ReplyMark mark, size_t count);
/* Makes plain text of what replyRaw has added since the mark. */
void replyVerbatimAt(Client *client, ReplyMark mark);

/* The message begins with its code, as in "ERR no such key". Line breaks in it become spaces. */
void replyError(Client *client, const char *format, ...) __attribute__((format(printf, 2, 3)));
void replyErrorSlice(Client *client, Slice message);
void replySyntaxError(Client *client);
void replyWrongType(Client *client);

/* Gets each error message, for the statistics. */
void replyOnError(void (*listener)(Slice message));
/* Gets those of the client that replays a log, whose replies nobody reads. */
void replyOnErrorInReplay(void (*listener)(const Client *client, Slice message));
/* For an error that the listener has had already: one that a script passes on from its command. */
void replyCountedError(Client *client, Slice message);

/* Sends ready RESP that the client did not ask for just now: a message, an invalidation, a MONITOR line.
 * It waits at the gate for all writes so far, and follows the reply of the client's own running command. */
void replyOutOfBand(Client *client, Slice bytes);
