#include "dispatch/acl/absent.h"

#include "base/count_of.h"
#include "dispatch/acl/selector.h"

/* A name that ends in '|' or '.' stands for all that begin with it. */
static const struct {
    const char *feature;
    const char *const *names;
} absences[] = {
    {"cluster mode", (const char *const[]){"cluster|", "clusterscan", "trimslots", NULL}},
    {"import mode", (const char *const[]){"client|import-source", NULL}},
    {"COMMANDLOG. SLOWLOG lists slow commands", (const char *const[]){"commandlog", "commandlog|", NULL}},
    {"HOTKEYS", (const char *const[]){"hotkeys", "hotkeys|", NULL}},
    {"arrays", (const char *const[]){"@array",     "arcount", "ardel",  "ardelrange", "arget",
                                     "argetrange", "argrep",  "arinfo", "arinsert",   "arlastitems",
                                     "arlen",      "armget",  "armset", "arnext",     "arop",
                                     "arring",     "arscan",  "arseek", "arset",      NULL}},
    {"vector sets",
     (const char *const[]){"vadd", "vcard", "vdim", "vemb", "vgetattr", "vinfo", "vismember", "vlinks",
                           "vrandmember", "vrange", "vrem", "vsetattr", "vsim", NULL}},
    {"modules",
     (const char *const[]){"@json", "json.", "@search", "ft.", "@timeseries", "ts.", "@bloom", "bf.",
                           "@cuckoo", "cf.", "@cms", "cms.", "@topk", "topk.", "@tdigest", "tdigest.", NULL}},
};

static bool standsFor(const char *absent, Slice name) {
    size_t length = strlen(absent);
    bool is_prefix = absent[length - 1] == '|' || absent[length - 1] == '.';
    return is_prefix ? name.length > length && sliceIs(slicePrefix(name, length), absent)
                     : sliceIs(name, absent);
}

const char *absentFeatureOf(Slice name) {
    for (size_t i = 0; i < COUNT_OF(absences); i++) {
        for (const char *const *absent = absences[i].names; *absent != NULL; absent++) {
            if (standsFor(*absent, name)) {
                return absences[i].feature;
            }
        }
    }
    return NULL;
}

bool aclNameIsAbsent(Slice name) {
    return absentFeatureOf(name) != NULL && aclIsOneWord(name);
}
