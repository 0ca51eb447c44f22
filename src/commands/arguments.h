/* Steps that many commands share. Each that returns false has replied with the error. */
#pragma once

#include "net/client.h"

/* `error` is the whole message, or NULL for Redis's usual one. */
bool argumentInt64(Client *client, Slice text, int64_t *value, const char *error);
bool argumentInRange(Client *client, Slice text, int64_t least, int64_t most, int64_t *value,
                     const char *error);
bool argumentNonNegative(Client *client, Slice text, int64_t *value, const char *error);
bool argumentDouble(Client *client, Slice text, double *value, const char *error);
bool argumentLongDouble(Client *client, Slice text, long double *value, const char *error);

/* A blocking timeout, as the deadline for dispatch/blocking.h. */
bool argumentTimeoutSeconds(Client *client, Slice text, int64_t *deadline_ms);
bool argumentTimeoutMilliseconds(Client *client, Slice text, int64_t *deadline_ms);

/* Looks up a key that must be missing (*object becomes NULL) or of the type. */
bool lookupForRead(Client *client, Slice key, ObjectType type, Object **object);
bool lookupForWrite(Client *client, Slice key, ObjectType type, Object **object);

/* Whether a string of `length` + `extra` bytes is within proto-max-bulk-len. */
bool checkStringLength(Client *client, uint64_t length, uint64_t extra);

void replyArityError(Client *client);

/* For a subcommand whose arguments make no sense. */
void replySubcommandSyntaxError(Client *client);
