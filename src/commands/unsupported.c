/* Cluster mode and modules do not exist here. Their commands answer as a Redis without them would, or say so.
 */
#include "dispatch/command.h"
#include "net/reply.h"

static void refuseCluster(Client *client) {
    replyError(client, "ERR This instance has cluster support disabled");
}

static void refuseModule(Client *client) {
    replyError(client, "ERR Redoubt has no module API");
}

static void moduleListCommand(Client *client) {
    replyArray(client, 0);
}

#define NO_CLUSTER "Refused: there is no cluster mode."
#define NO_MODULES "Refused: there is no module API."

enum {
    MODULE_FLAGS = CMD_ADMIN | CMD_NOSCRIPT | CMD_NO_ASYNC_LOADING,
    MODE_FLAGS = CMD_LOADING | CMD_STALE | CMD_FAST
};

static const Command commands[] = {
    {"cluster", refuseCluster, -2, CMD_STALE, .group = "cluster", .since = "3.0.0", .summary = NO_CLUSTER},
    {"asking", refuseCluster, 1, CMD_FAST, ACL_CONNECTION, .group = "cluster", .since = "3.0.0",
     .summary = NO_CLUSTER},
    {"readonly", refuseCluster, 1, MODE_FLAGS, ACL_CONNECTION, .group = "cluster", .since = "3.0.0",
     .summary = NO_CLUSTER},
    {"readwrite", refuseCluster, 1, MODE_FLAGS, ACL_CONNECTION, .group = "cluster", .since = "3.0.0",
     .summary = NO_CLUSTER},
    {"module", NULL, -2, .since = "4.0.0", .summary = "There is no module API."},
    {"module|list", moduleListCommand, 2, CMD_ADMIN | CMD_NOSCRIPT, .since = "4.0.0",
     .tips = "nondeterministic_output_order", .summary = "Gives an empty list."},
    {"module|load", refuseModule, -3, MODULE_FLAGS, .since = "4.0.0", .syntax = "path [arg...]",
     .summary = NO_MODULES},
    {"module|loadex", refuseModule, -3, MODULE_FLAGS, .since = "7.0.0", .syntax = "path [arg...]",
     .summary = NO_MODULES},
    {"module|unload", refuseModule, 3, MODULE_FLAGS, .since = "4.0.0", .syntax = "name",
     .summary = NO_MODULES},
};

const CommandFamily unsupported_commands = {"server", 0, commands, COUNT_OF(commands)};
