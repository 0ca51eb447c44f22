/* Access control, as the rest of the server sees it.
 *
 * Every connection has a user, at first "default". A client whose `user` is NULL (the log's replay, a
 * primary) may do everything. A script's client borrows its caller's `user` and passes GUARD_ACL. The guard
 * is not installed while every user may do everything. */
#pragma once

#include "config/settings/access.h"
#include "dispatch/command.h"

typedef struct AclUser AclUser;

/* NULL if there is none. */
AclUser *aclFindUser(Slice name);

/* For CLIENT LIST. "(superuser)" for NULL. */
const char *aclUserName(const AclUser *user);

/* Logs the client in as that user, as nothing else does. Otherwise replies -WRONGPASS, notes the attempt
 * in ACL LOG, and returns false. */
bool aclLogin(Client *client, Slice name, Slice password);

/* Whether the default user takes any password. Protected mode applies while it does. */
bool aclDefaultUserHasNoPassword(void);

/* Whether the user may run this request, whose arity has been checked. Logs nothing. */
bool aclAllows(const AclUser *user, const Command *command, const Slice *argv, size_t argc);

/* Whether the running command may read keys that its arguments do not name, as SORT BY and GET do. */
bool aclMayReadAllKeys(const Client *client);

/* A pattern must be one that the user was given, letter for letter. */
bool aclMayUseChannel(const AclUser *user, Slice channel, bool is_pattern);

/* Whether an enable-* directive lets this client in. */
static inline bool aclIsEnabledFor(const Client *client, EnableMode mode) {
    return mode == ENABLE_YES || (mode == ENABLE_LOCAL && (client->flags & CLIENT_LOCAL) != 0);
}
