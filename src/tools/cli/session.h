/* Runs the user's commands and prints their replies. It follows what they do to the connection (login,
 * database, protocol, transaction), so that a new connection can take over from a lost one.
 *
 * A command is never sent twice, and never sent to a database or outside a transaction that it was not meant
 * for. */
#pragma once

#include "tools/cli/options.h"

typedef struct Session {
    const Options *options;
    Connection connection;
    bool is_interactive;
    bool in_transaction;
    bool is_watching;
    bool awaits_login; /* the database could not be selected, perhaps for want of a password */
    int64_t database_after_exec;
    char *user; /* from AUTH or HELLO; the endpoint points at these */
    char *password;
} Session;

/* Returns whether there is a connection. */
bool sessionStart(Session *session, const Options *options, bool is_interactive);

/* Moves to another server. */
bool sessionConnect(Session *session, const char *host, int64_t port);

/* Runs a command `repeat` times, or for ever if that is negative. Returns false if a reply was lost. */
bool sessionRun(Session *session, const Slice *words, size_t count, int64_t repeat);
