/* The users that exist, and the connections that are logged in as them. */
#pragma once

#include "dispatch/acl/user.h"

/* Sorted by name. Zeroed is empty. */
typedef struct {
    AclUser **items;
    size_t count;
} UserList;

AclUser *userListFind(const UserList *list, Slice name);
/* Takes the user over. One of the same name is replaced in place, so pointers to it stay valid. */
AclUser *userListPut(UserList *list, AclUser *user);
void userListFree(UserList *list);

/* Creates the default user. `keeps_subscriptions` says whether a client's user still allows all that it is
 * subscribed to. */
void usersInit(bool (*keeps_subscriptions)(const Client *client));

const UserList *usersAll(void);

/* The default user as it is when only requirepass defines it. */
AclUser *usersCreateDefault(void);
void usersApplyRequirepass(void);

/* Creates or changes a user, wholly or not at all. */
bool usersSet(Slice name, const Slice *rules, size_t count, ConfigError *error);

/* Closes its connections. Not for the default user. */
void usersDelete(AclUser *user);

/* Takes the list over in place of all users. Connections of any but the default user are closed. */
void usersReplaceAll(UserList *list);

/* Makes the client the default user, which may need a login. A login that was owed stays owed. */
void usersLogOut(Client *client);

bool usersCheckName(Slice name, ConfigError *error);
