/* --stat: a line of figures for each interval. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/cli/tasks.h"
#include "tools/common/info.h"

enum {
    ROWS_BETWEEN_HEADINGS = 20
};

static int64_t countKeys(const Reply *info) {
    static const char field[] = ":keys=";
    int64_t keys = 0;
    for (const char *at = strstr(info->text.data, field); at != NULL; at = strstr(at + 1, field)) {
        keys += strtoll(at + strlen(field), NULL, 10);
    }
    return keys;
}

static const char *backgroundWork(const Reply *info) {
    return infoInteger(info, "loading") != 0                   ? "LOAD"
           : infoInteger(info, "aof_rewrite_in_progress") != 0 ? "AOF"
           : infoInteger(info, "rdb_bgsave_in_progress") != 0  ? "SAVE"
                                                               : "";
}

static void printRow(const Reply *info, int64_t *last_requests) {
    int64_t requests = infoInteger(info, "total_commands_processed");
    char load[48];
    snprintf(load, sizeof(load), "%" PRId64 " (+%" PRId64 ")", requests,
             requests > *last_requests ? requests - *last_requests : 0);
    *last_requests = requests;
    printf("%-10" PRId64 " %-8s %-7" PRId64 " %-7" PRId64 " %-19s %-11" PRId64 " %s\n", countKeys(info),
           infoHumanBytes(infoInteger(info, "used_memory")).text, infoInteger(info, "connected_clients"),
           infoInteger(info, "blocked_clients"), load, infoInteger(info, "total_connections_received"),
           backgroundWork(info));
}

int runStat(Connection *connection, const Options *options) {
    int64_t last_requests = INT64_MAX;
    for (int64_t round = 0; optionsAllowRound(options, round); round++) {
        if (round > 0) {
            optionsPause(options, 1);
        }
        if (round % ROWS_BETWEEN_HEADINGS == 0) {
            puts("------- data ------ --------------------- load -------------------- - child -\n"
                 "keys       mem      clients blocked requests            connections          ");
        }
        Reply info;
        if (infoFetch(connection, "default", &info)) {
            printRow(&info, &last_requests);
            replyDiscard(&info);
        }
    }
    return EXIT_SUCCESS;
}
