/* Reaching a server as a job that nobody watches must: with time limits, and never without its login. */
#pragma once

#include "tools/common/connection.h"

/* Returns false, having said why, if the server is away. Exits if it refuses the login. */
bool serverConnect(Connection *connection, const Endpoint *endpoint, int reply_timeout_seconds);

/* Exits if the error, given without its "-", is one that trying again cannot cure. */
void serverExitIfForbidden(const char *request, Slice error);

/* Asks for all of INFO. Returns false, having said why, if the server is away or busy. */
bool serverFetchInfo(Connection *connection, Reply *info);
