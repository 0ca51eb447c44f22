#pragma once

#include "net/client.h"

/* Reads a database's number, or replies with the error. */
bool argumentDatabase(Client *client, Slice text, Db **db);
