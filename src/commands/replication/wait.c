/* WAIT and WAITAOF. */
#include "repl/primary/wait.h"
#include "aof/aof.h"
#include "commands/arguments.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "repl/role.h"

static void waitCommand(Client *client) {
    WaitGoal goal = {0};
    if (roleIsReplica()) {
        replyError(
            client,
            "ERR WAIT cannot be used with replica instances. Please also note that since Redis 4.0 if a "
            "replica is configured to be writable (which is not the default) writes to replicas are "
            "just local and are not propagated.");
    } else if (argumentInt64(client, client->argv[1], &goal.replicas, NULL) &&
               argumentTimeoutMilliseconds(client, client->argv[2], &goal.deadline_ms)) {
        waitBegin(client, goal);
    }
}

static void waitaofCommand(Client *client) {
    WaitGoal goal = {.is_for_disks = true};
    int64_t own_logs;
    if (!argumentInRange(client, client->argv[1], 0, 1, &own_logs, NULL) ||
        !argumentNonNegative(client, client->argv[2], &goal.replicas, NULL) ||
        !argumentTimeoutMilliseconds(client, client->argv[3], &goal.deadline_ms)) {
        return;
    }
    goal.includes_own_log = own_logs == 1;
    if (roleIsReplica()) {
        replyError(client,
                   "ERR WAITAOF cannot be used with replica instances. Please also note that writes to "
                   "replicas are just local and are not propagated.");
    } else if (goal.includes_own_log && aofState() == AOF_OFF) {
        replyError(client, WAIT_NEEDS_LOG);
    } else {
        waitBegin(client, goal);
    }
}

static const Command commands[] = {
    {"wait", waitCommand, 3, .since = "3.0.0", .syntax = "numreplicas:integer timeout:integer",
     .tips = "request_policy:all_shards response_policy:agg_min",
     .summary = "Waits until replicas have this connection's writes."},
    {"waitaof", waitaofCommand, 4, CMD_NOSCRIPT, .since = "7.2.0",
     .syntax = "numlocal:integer numreplicas:integer timeout:integer",
     .tips = "request_policy:all_shards response_policy:agg_min",
     .summary = "Waits until this connection's writes are synced to the log, here and on replicas."},
};

const CommandFamily wait_commands = {"generic", ACL_CONNECTION, commands, COUNT_OF(commands)};
