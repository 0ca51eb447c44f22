/* A blocking connection to a server. Functions that return false have said why on standard error. */
#pragma once

#include "tools/common/endpoint.h"
#include "tools/common/reply.h"

typedef struct Connection {
    Endpoint endpoint;
    ReplyReader reader; /* its descriptor is -1 while the connection is closed */
    Buffer output;
} Connection;

void connectionInit(Connection *connection, const Endpoint *endpoint);

/* Connects and logs in. A refused password is reported but leaves the connection open, as in redis-cli. */
bool connectionOpen(Connection *connection);

/* Asks for the endpoint's protocol and database. */
bool connectionNegotiate(Connection *connection);

void connectionClose(Connection *connection);
bool connectionIsOpen(const Connection *connection);

/* Closes the connection if the server has closed its end. Does not wait. */
void connectionNoticeHangUp(Connection *connection);

/* Appends "host:port", or the socket's path. */
void connectionDescribe(const Connection *connection, Buffer *out);

/* Commands wait in `output` until a flush or a read. A failed write is left for the read to report, because a
 * server that refuses a request hangs up before its end and the read then gets the reason. */
void connectionQueue(Connection *connection, const Slice *words, size_t count);
void connectionFlush(Connection *connection);

/* These two close the connection when they fail. */
bool connectionRead(Connection *connection, Reply *reply);
bool connectionCall(Connection *connection, const Slice *words, size_t count, Reply *reply);

/* The next reply, for jobs that cannot go on without it: exits on a lost connection or an error reply. */
Reply connectionDemand(Connection *connection, const char *command_name);

/* Expands to the `words, count` arguments of the functions above. */
#define WORDS(...) (const Slice[]){__VA_ARGS__}, sizeof((const Slice[]){__VA_ARGS__}) / sizeof(Slice)
