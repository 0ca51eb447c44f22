#include "server/info.h"

#include <inttypes.h>

#include "net/reply.h"
#include "server/subsystem.h"

static const char *const section_names[INFO_SECTION_COUNT] = {
    [INFO_SERVER] = "Server",
    [INFO_CLIENTS] = "Clients",
    [INFO_MEMORY] = "Memory",
    [INFO_PERSISTENCE] = "Persistence",
    [INFO_STATS] = "Stats",
    [INFO_REPLICATION] = "Replication",
    [INFO_CPU] = "CPU",
    [INFO_MODULES] = "Modules",
    [INFO_COMMANDSTATS] = "Commandstats",
    [INFO_ERRORSTATS] = "Errorstats",
    [INFO_LATENCYSTATS] = "Latencystats",
    [INFO_CLUSTER] = "Cluster",
    [INFO_KEYSPACE] = "Keyspace",
};

enum {
    ALL_SECTIONS = (1 << INFO_SECTION_COUNT) - 1,
    DEFAULT_SECTIONS = ALL_SECTIONS & ~(1 << INFO_COMMANDSTATS | 1 << INFO_LATENCYSTATS),
};

void infoNumber(Buffer *out, const char *name, uint64_t value) {
    bufferPrintf(out, "%s:%" PRIu64 "\r\n", name, value);
}

void infoText(Buffer *out, const char *name, const char *text) {
    bufferPrintf(out, "%s:", name);
    infoEndWithText(out, text);
}

void infoEndWithText(Buffer *out, const char *text) {
    for (; *text != '\0'; text++) {
        bufferAppendByte(out, (char)((unsigned char)*text < ' ' ? '?' : *text));
    }
    bufferAppendText(out, "\r\n");
}

void infoBytes(Buffer *out, const char *name, uint64_t bytes) {
    infoNumber(out, name, bytes);
    const char *unit = "BKMGTP";
    double amount = (double)bytes;
    for (; amount >= 1024 && unit[1] != '\0'; unit++) {
        amount /= 1024;
    }
    bufferPrintf(out, "%s_human:%.*f%c\r\n", name, *unit == 'B' ? 0 : 2, amount, *unit);
}

static unsigned sectionsNamed(Slice name) {
    for (unsigned section = 0; section < INFO_SECTION_COUNT; section++) {
        if (sliceIs(name, section_names[section])) {
            return 1U << section;
        }
    }
    if (sliceIs(name, "all") || sliceIs(name, "everything")) {
        return ALL_SECTIONS;
    }
    return sliceIs(name, "default") ? DEFAULT_SECTIONS : 0;
}

static void appendSection(Buffer *out, InfoSection section) {
    bufferPrintf(out, "%s# %s\r\n", out->length > 0 ? "\r\n" : "", section_names[section]);
    for (Subsystems each = subsystems(); *each != NULL; each++) {
        if ((*each)->info[section] != NULL) {
            (*each)->info[section](out);
        }
    }
}

static void infoCommand(Client *client) {
    unsigned sections = client->argc == 1 ? DEFAULT_SECTIONS : 0;
    for (size_t i = 1; i < client->argc; i++) {
        sections |= sectionsNamed(client->argv[i]);
    }
    Buffer text = {0};
    for (InfoSection section = 0; section < INFO_SECTION_COUNT; section++) {
        if (sections & (1U << section)) {
            appendSection(&text, section);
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
