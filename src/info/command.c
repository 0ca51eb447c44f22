#include "info/command.h"

#include "info/sections.h"
#include "net/reply.h"
#include "observe/statistics.h"

typedef struct Section {
    const char *name;
    void (*append)(Buffer *out); /* NULL if it is empty */
    bool is_default;
} Section;

static const Section sections[] = {
    {"Server", infoServer, true},
    {"Clients", infoClients, true},
    {"Memory", infoMemory, true},
    {"Persistence", infoPersistence, true},
    {"Stats", infoStats, true},
    {"Replication", infoReplication, true},
    {"CPU", infoCpu, true},
    {"Modules", NULL, true},
    {"Commandstats", statisticsInfoCommands, false},
    {"Errorstats", statisticsInfoErrors, true},
    {"Latencystats", statisticsInfoLatencies, false},
    {"Cluster", infoCluster, true},
    {"Keyspace", infoKeyspace, true},
};

static bool isAskedFor(const Client *client, const Section *section) {
    for (size_t i = 1; i < client->argc; i++) {
        Slice name = client->argv[i];
        if (sliceIs(name, section->name) || sliceIs(name, "all") || sliceIs(name, "everything") ||
            (section->is_default && sliceIs(name, "default"))) {
            return true;
        }
    }
    return client->argc == 1 && section->is_default;
}

static void infoCommand(Client *client) {
    Buffer text = {0};
    for (const Section *section = sections; section < sections + COUNT_OF(sections); section++) {
        if (!isAskedFor(client, section)) {
            continue;
        }
        bufferPrintf(&text, "%s# %s\r\n", text.length > 0 ? "\r\n" : "", section->name);
        if (section->append != NULL) {
            section->append(&text);
        }
    }
    replyVerbatim(client, bufferSlice(&text));
    bufferFree(&text);
}

static const Command commands[] = {
    {"info", infoCommand, -1, CMD_LOADING | CMD_STALE, ACL_DANGEROUS, .since = "1.0.0",
     .syntax = "[section...]",
     .tips = "nondeterministic_output request_policy:all_shards response_policy:special",
     .summary = "Reports the server's state and statistics."},
};

const CommandFamily info_commands = {"server", 0, commands, COUNT_OF(commands)};
