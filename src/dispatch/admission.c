#include "dispatch/admission.h"

#include <ctype.h>

#include "config/settings/access.h"
#include "dispatch/acl.h"
#include "dispatch/acl/absent.h"
#include "dispatch/table.h"
#include "dispatch/transaction.h"
#include "net/reply.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/log.h"

enum {
    QUOTED_LIMIT = 128
};

static void describeUnknownSubcommand(const Client *client, Buffer *error) {
    bufferPrintf(error, "ERR unknown subcommand '%.*s'. Try ",
                 SLICE_FORMAT(slicePrefix(client->argv[1], QUOTED_LIMIT)));
    for (size_t i = 0; i < client->argv[0].length; i++) {
        bufferAppendByte(error, (char)toupper((unsigned char)client->argv[0].data[i]));
    }
    bufferAppendText(error, " HELP.");
}

static void describeUnknown(const Client *client, Buffer *error) {
    if (commandLookupContainer(client->argv[0], true) != NULL) {
        describeUnknownSubcommand(client, error);
        return;
    }
    /* Clients test for a feature by these first words. */
    bufferPrintf(error, "ERR unknown command '%.*s'",
                 SLICE_FORMAT(slicePrefix(client->argv[0], QUOTED_LIMIT)));
    const char *feature = absentFeatureOf(client->argv[0]);
    if (feature != NULL) {
        bufferPrintf(error, ": Redoubt has no %s", feature);
        return;
    }
    bufferAppendText(error, ", with args beginning with: ");
    size_t end = error->length + QUOTED_LIMIT;
    for (size_t i = 1; i < client->argc && error->length < end; i++) {
        bufferPrintf(error, "'%.*s' ", SLICE_FORMAT(slicePrefix(client->argv[i], end - error->length)));
    }
}

/* A web page can make a browser post lines of its choosing to a local port. */
static bool dropIfHttp(Client *client) {
    enum {
        WARNING_INTERVAL_MS = 60000
    };
    static int64_t warned_ms;
    if (!sliceIs(client->argv[0], "post") && !sliceIs(client->argv[0], "host:")) {
        return false;
    }
    if (clockNow() - warned_ms > WARNING_INTERVAL_MS) {
        warned_ms = clockNow();
        serverLog(LEVEL_WARNING,
                  "Dropped a connection that spoke HTTP (POST or Host:). Possible SECURITY ATTACK: "
                  "somebody may be aiming a browser or a web service at this port.");
    }
    clientClose(client);
    return true;
}

/* Refusals that depend on the state of the client alone. */
static void checkClientState(const Client *client, Buffer *error) {
    const Command *command = client->command;
    if ((command->flags & CMD_PROTECTED) && !aclIsEnabledFor(client, access_settings.enable_debug_command)) {
        bufferAppendText(
            error, "ERR DEBUG command not allowed. If the enable-debug-command option is set to \"local\", "
                   "you can run it from a local connection, otherwise you need to set this option in the "
                   "configuration file, and then restart the server.");
    } else if ((client->flags & CLIENT_NEEDS_AUTH) && !(command->flags & CMD_NO_AUTH)) {
        bufferAppendText(error, "NOAUTH Authentication required.");
    } else if ((client->flags & CLIENT_IN_MULTI) && (command->flags & CMD_NO_MULTI)) {
        bufferAppendText(error, "ERR Command not allowed inside a transaction");
    } else if ((client->flags & CLIENT_SUBSCRIBED) && client->protocol == 2 &&
               !(command->flags & CMD_WHILE_SUBSCRIBED)) {
        bufferPrintf(
            error,
            "ERR Can't execute '%s': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are "
            "allowed in this context",
            command->name);
    } else if (((client->flags & CLIENT_MONITOR) || client->kind == CLIENT_REPLICA) &&
               (command->flags & (CMD_WRITE | CMD_READONLY | CMD_MAY_REPLICATE))) {
        bufferAppendText(error, "ERR Replica can't interact with the keyspace");
    }
}

static GuardVerdict refuse(Client *client, Buffer *error) {
    if (client->command != NULL) {
        client->command->stats.rejected_calls++;
    }
    transactionRefuse(client, bufferSlice(error));
    bufferFree(error);
    return GUARD_REFUSE;
}

GuardVerdict admitAgain(Client *client) {
    if (!guardsAreInstalled()) {
        return GUARD_PASS;
    }
    const Command *command = client->command;
    Buffer error = {0};
    GuardVerdict verdict = guardAskAll(
        client, command->call_flags != NULL ? command->call_flags(client) : command->flags, &error);
    return verdict == GUARD_REFUSE ? refuse(client, &error) : verdict;
}

/* Nothing refuses a primary's command, but it waits for the end of a long job, for a pause, and for a log
 * that has fallen behind. Removing any of their guards offers it again. */
static GuardVerdict admitFromPrimary(Client *client) {
    static const GuardSlot slots[] = {GUARD_MEMORY, GUARD_PAUSE, GUARD_LOG_PRESSURE};
    unsigned flags = client->command->flags & ~(unsigned)CMD_DENYOOM;
    GuardVerdict verdict = aeIsNested() ? GUARD_POSTPONE : GUARD_PASS;
    for (size_t i = 0; i < COUNT_OF(slots) && verdict == GUARD_PASS; i++) {
        verdict = guardAsk(slots[i], client, flags, NULL);
    }
    return verdict;
}

__attribute__((noinline)) static GuardVerdict admitUnusual(Client *client) {
    const Command *command = client->command;
    Buffer error = {0};
    if (command == NULL) {
        if (dropIfHttp(client)) {
            return GUARD_REFUSE;
        }
        describeUnknown(client, &error);
    } else if (!commandAcceptsCount(command, client->argc) || command->run == NULL) {
        bufferPrintf(&error, "ERR wrong number of arguments for '%s' command", command->name);
    } else if (client->kind == CLIENT_PRIMARY) {
        return admitFromPrimary(client);
    } else {
        checkClientState(client, &error);
    }
    return error.length > 0 ? refuse(client, &error) : admitAgain(client);
}

GuardVerdict admitRequest(Client *client) {
    const unsigned restricting = CLIENT_NEEDS_AUTH | CLIENT_IN_MULTI | CLIENT_SUBSCRIBED | CLIENT_MONITOR;
    const Command *command = client->command;
    if (command == NULL || command->run == NULL || !commandAcceptsCount(command, client->argc) ||
        (command->flags & CMD_PROTECTED) || (client->flags & restricting) || client->kind != CLIENT_NORMAL) {
        return admitUnusual(client);
    }
    return admitAgain(client);
}
