#include "tools/backup/restore/target.h"

#include <inttypes.h>
#include <stdlib.h>

#include "tools/backup/server.h"
#include "tools/common/fatal.h"
#include "tools/common/info.h"

#define SO_FAR                                                                                               \
    "At least %" PRIu64 " key(s) have been restored, each one whole. The same command goes on from there."

enum {
    REPLY_TIMEOUT_SECONDS = 300,
    BYTES_SHOWN = 100,
};

void targetConnect(Target *target) {
    Reply info;
    if (!serverConnect(&target->connection, &target->endpoint, REPLY_TIMEOUT_SECONDS) ||
        !serverFetchInfo(&target->connection, &info)) {
        exit(fatal_status);
    }
    if (sliceIs(infoFieldText(&info, "role"), "slave")) {
        fatal("That server is a replica of %.*s:%" PRId64 ". Restore into the primary.",
              SLICE_FORMAT(infoFieldText(&info, "master_host")), infoInteger(&info, "master_port"));
    }
    if (sliceIs(infoFieldText(&info, "redis_mode"), "sentinel") ||
        sliceIs(infoFieldText(&info, "server_mode"), "sentinel")) {
        fatal("That is a Sentinel. SENTINEL GET-MASTER-ADDR-BY-NAME gives the primary to restore into.");
    }
    target->dialect =
        infoFieldText(&info, "valkey_version").length > 0 ? RDB_DIALECT_VALKEY : RDB_DIALECT_REDIS;
    replyDiscard(&info);
}

Reply targetRead(Target *target) {
    Reply reply;
    if (!connectionRead(&target->connection, &reply)) {
        fatal(SO_FAR, target->restored);
    }
    return reply;
}

void targetRefuses(const Target *target, const char *kind, Slice subject, Slice error) {
    Buffer quoted = {0};
    bufferAppendQuoted(&quoted, slicePrefix(subject, BYTES_SHOWN));
    fatal("The server refuses the %s %s: %.*s\n" SO_FAR, kind, bufferText(&quoted), SLICE_FORMAT(error),
          target->restored);
}

int64_t targetExpect(Target *target, const char *kind, Slice subject) {
    Reply reply = targetRead(target);
    if (reply.kind == REPLY_ERROR) {
        targetRefuses(target, kind, subject, reply.text);
    }
    const int64_t integer = reply.integer;
    replyDiscard(&reply);
    return integer;
}
