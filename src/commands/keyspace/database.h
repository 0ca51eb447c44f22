#pragma once

#include "net/client.h"

/* Reads a database's number, or replies with the error. */
bool argumentDatabase(Client *client, Slice text, Db **db);

/* `listener` is called after a client's FLUSHALL, so that the snapshot can follow. */
void flushOnFlushAll(void (*listener)(void));
