#include "dispatch/acl/users.h"

#include "alloc/alloc.h"
#include "base/array.h"
#include "config/settings/net.h"
#include "dispatch/acl/check.h"
#include "dispatch/acl/log.h"
#include "net/reply.h"
#include "os/log.h"

static UserList users;
static AclUser *default_user;
/* Allowed nothing. A client of a deleted user has it until it closes, for the rest of its transaction. */
static AclUser *deleted_user;
static bool (*subscriptions_are_allowed)(const Client *client);

/* The index of the name, or where it belongs. */
static size_t position(const UserList *list, Slice name) {
    size_t low = 0;
    size_t high = list->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (sliceCompare(list->items[middle]->name, name) < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

AclUser *userListFind(const UserList *list, Slice name) {
    size_t index = position(list, name);
    return index < list->count && sliceEquals(list->items[index]->name, name) ? list->items[index] : NULL;
}

AclUser *userListPut(UserList *list, AclUser *user) {
    AclUser *existing = userListFind(list, user->name);
    if (existing != NULL) {
        AclUser old = *existing;
        *existing = *user;
        *user = old;
        userFree(user);
        return existing;
    }
    size_t index = position(list, user->name);
    list->items = arrayWithRoom(list->items, list->count, sizeof(AclUser *));
    memmove(list->items + index + 1, list->items + index, (list->count++ - index) * sizeof(AclUser *));
    list->items[index] = user;
    return user;
}

void userListFree(UserList *list) {
    for (size_t i = 0; i < list->count; i++) {
        userFree(list->items[i]);
    }
    memFree(list->items);
    *list = (UserList){0};
}

const UserList *usersAll(void) {
    return &users;
}

AclUser *aclFindUser(Slice name) {
    return userListFind(&users, name);
}

const char *aclUserName(const AclUser *user) {
    return user != NULL ? user->name.data : "(superuser)";
}

bool aclDefaultUserHasNoPassword(void) {
    return default_user->takes_any_password;
}

static bool defaultUserIsOpen(void) {
    return default_user->takes_any_password && default_user->is_enabled;
}

static void disconnect(Client *client) {
    if (client->flags & CLIENT_EXECUTING) {
        clientCloseAfterReply(client);
    } else {
        clientClose(client);
    }
}

/* Whether it would go on being told things without sending another command. */
static bool isListening(const Client *client) {
    return (client->flags & (CLIENT_SUBSCRIBED | CLIENT_MONITOR | CLIENT_BLOCKED)) ||
           client->tracking != NULL || client->kind == CLIENT_REPLICA;
}

static void turnAway(Client *client, const char *cause) {
    serverLog(LEVEL_NOTICE, "Closing client %llu, which never logged in: %s", (unsigned long long)client->id,
              cause);
    disconnect(client);
}

/* A client that owes a login is served while the default user is open, and keeps nothing from that time. One
 * that protected mode would now turn away was let in only because there was a password. */
static void reviewStranger(Client *client) {
    if (!defaultUserIsOpen()) {
        client->flags |= CLIENT_NEEDS_AUTH;
        if (isListening(client)) {
            turnAway(client, "the default user needs a login again");
        }
    } else if (net_settings.protected_mode && !(client->flags & CLIENT_LOCAL)) {
        turnAway(client, "protected mode now refuses other machines");
    } else {
        client->flags &= ~(unsigned)CLIENT_NEEDS_AUTH;
    }
}

/* Brings the connections of a user that has just changed into line with it. */
static void reviewClients(const AclUser *user) {
    for (Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        if (client->user != user) {
            continue;
        }
        if (client->flags & CLIENT_OWES_LOGIN) {
            reviewStranger(client);
        }
        if ((client->flags & CLIENT_SUBSCRIBED) && !subscriptions_are_allowed(client)) {
            disconnect(client);
        }
    }
}

static void install(AclUser *user) {
    bool is_new = aclFindUser(user->name) == NULL;
    user = userListPut(&users, user);
    if (!user->is_unrestricted) {
        aclInstallGuard();
    }
    if (!is_new) {
        reviewClients(user);
    }
}

static void applyValidRule(AclUser *user, Slice rule) {
    ConfigError error;
    userApplyRules(user, &rule, 1, &error);
}

static void giveRequirepass(AclUser *user) {
    applyValidRule(user, SLICE("nopass"));
    if (access_settings.requirepass.length > 0) {
        Buffer rule = {0};
        bufferAppendByte(&rule, '>');
        bufferAppendSlice(&rule, access_settings.requirepass);
        applyValidRule(user, bufferSlice(&rule));
        bufferFree(&rule);
    }
}

AclUser *usersCreateDefault(void) {
    AclUser *user = userCreate(SLICE("default"));
    applyValidRule(user, SLICE("on"));
    applyValidRule(user, SLICE("allkeys"));
    applyValidRule(user, SLICE("allchannels"));
    applyValidRule(user, SLICE("allcommands"));
    giveRequirepass(user);
    return user;
}

void usersApplyRequirepass(void) {
    giveRequirepass(default_user);
    reviewClients(default_user);
}

void usersInit(bool (*keeps_subscriptions)(const Client *client)) {
    subscriptions_are_allowed = keeps_subscriptions;
    default_user = userListPut(&users, usersCreateDefault());
    deleted_user = userCreate(SLICE("(deleted)"));
}

bool usersCheckName(Slice name, ConfigError *error) {
    if (name.length == 0) {
        return configFail(error, "Usernames can't be empty");
    }
    return aclIsOneWord(name) || configFail(error, "Usernames can't contain spaces or null characters");
}

bool usersSet(Slice name, const Slice *rules, size_t count, ConfigError *error) {
    if (!usersCheckName(name, error)) {
        return false;
    }
    const AclUser *existing = aclFindUser(name);
    AclUser *user = existing != NULL ? userCopy(existing) : userCreate(name);
    if (!userApplyRules(user, rules, count, error)) {
        userFree(user);
        return false;
    }
    install(user);
    return true;
}

void usersDelete(AclUser *user) {
    aclInstallGuard();
    for (Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        if (client->user == user) {
            client->user = deleted_user;
            disconnect(client);
        }
    }
    size_t index = position(&users, user->name);
    memmove(users.items + index, users.items + index + 1, (--users.count - index) * sizeof(AclUser *));
    userFree(user);
}

void usersReplaceAll(UserList *list) {
    for (size_t i = users.count; i-- > 0;) {
        if (users.items[i] != default_user) {
            usersDelete(users.items[i]);
        }
    }
    if (userListFind(list, default_user->name) == NULL) {
        install(usersCreateDefault());
    }
    for (size_t i = 0; i < list->count; i++) {
        install(list->items[i]);
    }
    list->count = 0;
    userListFree(list);
}

void usersLogOut(Client *client) {
    client->user = default_user;
    if (!defaultUserIsOpen()) {
        client->flags |= CLIENT_OWES_LOGIN | CLIENT_NEEDS_AUTH;
    }
}

bool aclLogin(Client *client, Slice name, Slice password) {
    AclUser *user = aclFindUser(name);
    /* An unknown name costs a hash too, so that the time does not tell which names exist. */
    if (!userAcceptsPassword(user != NULL ? user : deleted_user, password)) {
        aclLogAdd(client, DENIED_AUTH, client->argv[0], name);
        replyError(client, "WRONGPASS invalid username-password pair or user is disabled.");
        return false;
    }
    client->user = user;
    client->flags &= ~(unsigned)(CLIENT_OWES_LOGIN | CLIENT_NEEDS_AUTH);
    return true;
}
