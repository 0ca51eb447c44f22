/* Access control: users, logins and renamed commands. */
#include "commands/connection/describe.h"
#include "dispatch/acl/files.h"
#include "dispatch/acl/log.h"
#include "dispatch/acl/users.h"
#include "net/listener.h"
#include "os/log.h"
#include "pubsub/channels.h"
#include "server/commands.h"
#include "server/wire.h"

static bool maySubscribe(const Client *client, Slice name, bool is_pattern) {
    return aclMayUseChannel(client->user, name, is_pattern);
}

static bool keepsSubscriptions(const Client *client) {
    return pubsubEverySubscription(client, maySubscribe);
}

static void applyLogLength(void) {
    aclLogTrim(access_settings.acllog_max_len);
}

bool wireAccess(void) {
    usersInit(keepsSubscriptions);
    aclLogInit(clientDescribe);
    ConfigError error;
    if (!commandsApplyRenames(&error) || !aclLoadAtStart(&error)) {
        serverLog(LEVEL_WARNING, "%s", error.text);
        return false;
    }
    clientAddListener((ClientListener){.created = usersLogOut, .reset = usersLogOut});
    listenersProtectWhile(aclDefaultUserHasNoPassword);
    configOnChange("requirepass", usersApplyRequirepass);
    configOnChange("acllog-max-len", applyLogLength);
    configOnRewriteUsers(aclWriteConfigLines);
    return true;
}
