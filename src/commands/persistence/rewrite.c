/* BGREWRITEAOF. */
#include "aof/rewrite/rewrite.h"
#include "dispatch/call.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "os/ae.h"
#include "os/child.h"

static void bgrewriteaofCommand(Client *client) {
    if (aofRewriteStatus().is_running) {
        replyError(client, "ERR Background append only file rewriting already in progress");
    } else if (childIsActive() || dispatchIsNested() || aeIsNested()) {
        aofRewriteSchedule();
        replyStatus(client, "Background append only file rewriting scheduled");
    } else if (rewriteAppendOnlyFileBackground()) {
        replyStatus(client, "Background append only file rewriting started");
    } else {
        replyError(client,
                   "ERR Can't execute an AOF background rewriting. Please check the server logs for more "
                   "information.");
    }
}

static const Command commands[] = {
    {"bgrewriteaof", bgrewriteaofCommand, 1, CMD_ADMIN | CMD_NOSCRIPT | CMD_NO_ASYNC_LOADING,
     .since = "1.0.0",
     .summary = "Replaces the log, in the background, by the shortest one that gives the same data."},
};

const CommandFamily bgrewriteaof_commands = {"server", 0, commands, COUNT_OF(commands)};
