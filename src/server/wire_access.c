/* Access control: users, logins and renamed commands. */
#include "commands/connection/describe.h"
#include "dispatch/acl/files.h"
#include "dispatch/acl/log.h"
#include "dispatch/acl/users.h"
#include "dispatch/table.h"
#include "net/listener.h"
#include "os/log.h"
#include "pubsub/channels.h"
#include "server/subsystem.h"

static bool maySubscribe(const Client *client, Slice name, bool is_pattern) {
    return aclMayUseChannel(client->user, name, is_pattern);
}

static bool keepsSubscriptions(const Client *client) {
    return pubsubEverySubscription(client, maySubscribe);
}

static bool applyRequirepass(ConfigError *error) {
    (void)error;
    usersApplyRequirepass();
    return true;
}

static bool applyLogLength(ConfigError *error) {
    (void)error;
    aclLogTrim(access_settings.acllog_max_len);
    return true;
}

/* The new name is often a secret, so the error leaves it out. */
static bool renameCommands(ConfigError *error) {
    for (size_t i = 0; i < access_settings.rename_command.count; i++) {
        const Declaration *line = &access_settings.rename_command.lines[i];
        if (!commandRename(line->words[0], line->words[1])) {
            return configFail(error,
                              "%s: rename-command: there is no command '%.*s', or its new name is taken",
                              line->origin, SLICE_FORMAT(line->words[0]));
        }
    }
    return true;
}

static bool start(void) {
    usersInit(keepsSubscriptions);
    aclLogInit(clientDescribe);
    ConfigError error;
    if (!renameCommands(&error) || !aclLoadAtStart(&error)) {
        serverLog(LEVEL_WARNING, "%s", error.text);
        return false;
    }
    clientAddListener((ClientListener){.created = usersLogOut, .reset = usersLogOut});
    listenersProtectWhile(aclDefaultUserHasNoPassword);
    configOnChange("requirepass", applyRequirepass);
    configOnChange("acllog-max-len", applyLogLength);
    configOnRewriteUsers(aclWriteConfigLines);
    return true;
}

const Subsystem access_subsystem = {
    .order = ORDER_CORE,
    .start = start,
    .info = {[INFO_STATS] = aclLogInfo},
    .reset_stats = aclLogResetStats,
};
