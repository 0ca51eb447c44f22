#include "dispatch/acl/absent.h"

#include "base/count_of.h"
#include "dispatch/acl/selector.h"

/* A name that ends in '|' or '.' stands for all that begin with it. */
static const char *const absent_names[] = {
    /* Cluster mode, and administration */
    "cluster|", "clusterscan", "trimslots", "client|import-source", "commandlog", "commandlog|", "hotkeys",
    "hotkeys|",
    /* Arrays */
    "@array", "arcount", "ardel", "ardelrange", "arget", "argetrange", "argrep", "arinfo", "arinsert",
    "arlastitems", "arlen", "armget", "armset", "arnext", "arop", "arring", "arscan", "arseek", "arset",
    /* Vector sets */
    "vadd", "vcard", "vdim", "vemb", "vgetattr", "vinfo", "vismember", "vlinks", "vrandmember", "vrange",
    "vrem", "vsetattr", "vsim",
    /* The modules that come with Redis 8 and Valkey */
    "@json", "json.", "@search", "ft.", "@timeseries", "ts.", "@bloom", "bf.", "@cuckoo", "cf.", "@cms",
    "cms.", "@topk", "topk.", "@tdigest", "tdigest."};

static bool standsFor(const char *absent, Slice name) {
    size_t length = strlen(absent);
    bool is_prefix = absent[length - 1] == '|' || absent[length - 1] == '.';
    return is_prefix ? name.length > length && sliceIs(slicePrefix(name, length), absent)
                     : sliceIs(name, absent);
}

bool aclNameIsAbsent(Slice name) {
    for (size_t i = 0; i < COUNT_OF(absent_names); i++) {
        if (standsFor(absent_names[i], name)) {
            return aclIsOneWord(name);
        }
    }
    return false;
}
