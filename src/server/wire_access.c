/* Access control: users, logins and renamed commands. */
#include "commands/connection/describe.h"
#include "config/text_file.h"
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

static bool succeedsOrLogs(bool (*step)(ConfigError *error)) {
    ConfigError error;
    if (step(&error)) {
        return true;
    }
    Slice rest = sliceOf(error.text);
    for (Slice line; textNextLine(&rest, &line);) {
        serverLog(LEVEL_WARNING, "%.*s", SLICE_FORMAT(line));
    }
    return false;
}

bool wireAccess(void) {
    usersInit(keepsSubscriptions);
    aclLogInit(clientDescribe);
    bool has_renamed = succeedsOrLogs(commandsApplyRenames);
    if (!succeedsOrLogs(aclLoadAtStart) || !has_renamed) {
        return false;
    }
    clientAddListener((ClientListener){.created = usersLogOut, .reset = usersLogOut});
    listenersProtectWhile(aclDefaultUserHasNoPassword);
    configOnChange("requirepass", usersApplyRequirepass);
    configOnChange("acllog-max-len", applyLogLength);
    configOnRewriteUsers(aclWriteConfigLines);
    return true;
}
