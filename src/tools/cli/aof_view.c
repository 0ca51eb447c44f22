/* --aof: a line for each interval about the append-only log, and the replicas that confirm it, from INFO. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tools/cli/tasks.h"
#include "tools/common/fatal.h"
#include "tools/common/info.h"

enum {
    ROWS_BETWEEN_HEADINGS = 20
};

static void printHeading(void) {
    puts("------ log ------- ---- unsynced --- ------ sync, in ms ----- waiting\n"
         "policy   size      bytes     age ms  last     mean    longest clients state");
}

static double milliseconds(const Reply *info, const char *microseconds_field) {
    return (double)infoInteger(info, microseconds_field) / 1000;
}

static void printState(const Reply *info) {
    Slice state = infoFieldText(info, "aof_state");
    if (infoInteger(info, "loading") != 0) {
        printf("loading %.*s%%", SLICE_FORMAT(infoFieldText(info, "loading_loaded_perc")));
    } else {
        printf("%.*s", SLICE_FORMAT(state));
    }
    if (sliceIs(infoFieldText(info, "aof_last_write_status"), "err")) {
        printf(", REFUSING WRITES (%.*s)", SLICE_FORMAT(infoFieldText(info, "aof_fault")));
    }
    if (infoInteger(info, "aof_rewrite_in_progress") != 0) {
        printf(", rewriting %.*s%% with a diff of %s",
               SLICE_FORMAT(infoFieldText(info, "aof_rewrite_progress_perc")),
               infoHumanBytes(infoInteger(info, "aof_rewrite_buffer_length")).text);
    } else if (infoInteger(info, "aof_rewrite_scheduled") != 0) {
        fputs(", rewrite scheduled", stdout);
    } else if (sliceIs(infoFieldText(info, "aof_last_bgrewrite_status"), "err")) {
        fputs(", last rewrite failed", stdout);
    }
}

/* The value after `label` in a list such as "ip=10.0.0.2,port=6379". */
static Slice partOf(Slice list, const char *label) {
    const char *found = memmem(list.data, list.length, label, strlen(label));
    const char *value = found != NULL ? found + strlen(label) : "";
    return (Slice){value, strcspn(value, ",\r\n")};
}

/* INFO has these fields only under min-replicas-to-ack. */
static void printCommit(const Reply *info) {
    Slice state = infoFieldText(info, "ack_state");
    if (state.length == 0) {
        return;
    }
    printf(", committed to %" PRId64 " with %" PRId64 " waiting, %" PRId64 " needed of",
           infoInteger(info, "committed_repl_offset"), infoInteger(info, "ack_waiting_clients"),
           infoInteger(info, "min_replicas_to_ack"));
    for (int64_t i = 0; i < infoInteger(info, "connected_slaves"); i++) {
        char name[32];
        (void)snprintf(name, sizeof name, "slave%" PRId64, i);
        Slice replica = infoFieldText(info, name);
        if (sliceIs(partOf(replica, "counts="), "yes")) {
            printf(" %.*s:%.*s", SLICE_FORMAT(partOf(replica, "ip=")),
                   SLICE_FORMAT(partOf(replica, "port=")));
        }
    }
    if (infoInteger(info, "ack_counting_replicas") == 0) {
        fputs(" none", stdout);
    }
    if (!sliceIs(state, "ok")) {
        printf(", REFUSING WRITES (%.*s)", SLICE_FORMAT(state));
    }
}

static void printRow(const Reply *info) {
    Slice policy = infoFieldText(info, "aof_fsync_policy");
    if (policy.length == 0) {
        fatal("--aof needs a Redoubt server: this one's INFO does not describe its log's syncs");
    }
    printf("%-8.*s %-9s %-9s %-7" PRId64 " %-8.2f %-7.2f %-7.2f %-7" PRId64 " ", SLICE_FORMAT(policy),
           infoHumanBytes(infoInteger(info, "aof_current_size")).text,
           infoHumanBytes(infoInteger(info, "aof_unsynced_bytes")).text,
           infoInteger(info, "aof_unsynced_age_ms"), milliseconds(info, "aof_fsync_last_usec"),
           milliseconds(info, "aof_fsync_avg_usec"), milliseconds(info, "aof_fsync_max_usec"),
           infoInteger(info, "aof_waiting_clients"));
    printState(info);
    printCommit(info);
    putchar('\n');
}

int runAofView(Connection *connection, const Options *options) {
    for (int64_t round = 0; optionsAllowRound(options, round); round++) {
        if (round > 0) {
            optionsPause(options, 1);
        }
        if (round % ROWS_BETWEEN_HEADINGS == 0) {
            printHeading();
        }
        Reply info;
        if (infoFetch(connection, "default", &info)) {
            printRow(&info);
            replyDiscard(&info);
        }
    }
    return EXIT_SUCCESS;
}
