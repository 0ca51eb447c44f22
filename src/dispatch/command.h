/* What a command declares about itself. The table of commands is built from these declarations. */
#pragma once

#include "base/count_of.h"
#include "net/client.h"

/* Named as COMMAND INFO names them. */
typedef enum CommandFlag {
    CMD_WRITE = 1 << 0,
    CMD_READONLY = 1 << 1,
    CMD_DENYOOM = 1 << 2,
    CMD_ADMIN = 1 << 3,
    CMD_PUBSUB = 1 << 4,
    CMD_NOSCRIPT = 1 << 5,
    CMD_BLOCKING = 1 << 6,
    CMD_LOADING = 1 << 7,
    CMD_STALE = 1 << 8,
    CMD_SKIP_MONITOR = 1 << 9,
    CMD_SKIP_SLOWLOG = 1 << 10,
    CMD_ASKING = 1 << 11,
    CMD_FAST = 1 << 12,
    CMD_NO_AUTH = 1 << 13,
    CMD_NO_MANDATORY_KEYS = 1 << 14,
    CMD_NO_ASYNC_LOADING = 1 << 15,
    CMD_NO_MULTI = 1 << 16,
    CMD_MOVABLEKEYS = 1 << 17, /* derived */
    CMD_ALLOW_BUSY = 1 << 18,
    /* COMMAND INFO does not show these. */
    CMD_MAY_REPLICATE = 1 << 19,     /* not a write, but may be propagated */
    CMD_PROTECTED = 1 << 20,         /* needs enable-debug-command */
    CMD_WHILE_SUBSCRIBED = 1 << 21,  /* allowed to a RESP2 subscriber */
    CMD_NOT_QUEUED = 1 << 22,        /* runs at once inside MULTI */
    CMD_NO_AUTO_PROPAGATE = 1 << 23, /* runs other commands, whose effects are propagated in its place */
} CommandFlag;

/* ACL_READ, ACL_WRITE, ACL_ADMIN (with ACL_DANGEROUS), ACL_PUBSUB, ACL_BLOCKING, ACL_FAST and ACL_SLOW are
 * derived from the flags. */
typedef enum AclCategory {
    ACL_KEYSPACE = 1 << 0,
    ACL_READ = 1 << 1,
    ACL_WRITE = 1 << 2,
    ACL_SET = 1 << 3,
    ACL_SORTEDSET = 1 << 4,
    ACL_LIST = 1 << 5,
    ACL_HASH = 1 << 6,
    ACL_STRING = 1 << 7,
    ACL_BITMAP = 1 << 8,
    ACL_HYPERLOGLOG = 1 << 9,
    ACL_GEO = 1 << 10,
    ACL_STREAM = 1 << 11,
    ACL_PUBSUB = 1 << 12,
    ACL_ADMIN = 1 << 13,
    ACL_FAST = 1 << 14,
    ACL_SLOW = 1 << 15,
    ACL_BLOCKING = 1 << 16,
    ACL_DANGEROUS = 1 << 17,
    ACL_CONNECTION = 1 << 18,
    ACL_TRANSACTION = 1 << 19,
    ACL_SCRIPTING = 1 << 20,
} AclCategory;

enum {
    ACL_CATEGORY_COUNT = 21
};

/* By bit number, without the '@'. */
extern const char *const acl_category_names[ACL_CATEGORY_COUNT];

typedef enum KeyFlag {
    KEY_RO = 1 << 0,
    KEY_RW = 1 << 1,
    KEY_OW = 1 << 2,
    KEY_RM = 1 << 3,
    KEY_ACCESS = 1 << 4,
    KEY_UPDATE = 1 << 5,
    KEY_INSERT = 1 << 6,
    KEY_DELETE = 1 << 7,
    KEY_NOT_KEY = 1 << 8,
    KEY_INCOMPLETE = 1 << 9,
    KEY_VARIABLE_FLAGS = 1 << 10,
} KeyFlag;

/* Where some of a command's keys are. Write one with the macros below. */
typedef struct KeySpec {
    unsigned flags;      /* 0 ends the list */
    int index;           /* the first key, or where the search for the keyword starts; 0: unknown */
    const char *keyword; /* the keys follow this word */
    int last;            /* relative to the first key; if negative, from the end */
    int step;
    int limit;       /* with `last` -1: only this fraction (1/limit) of the remaining arguments */
    bool is_counted; /* the argument at `index` is the number of keys, which follow it */
} KeySpec;

/* clang-format off */
#define KEY_AT(position, key_flags) {.flags = (key_flags), .index = (position), .step = 1}
#define KEYS_FROM(position, last_key, key_step, key_flags) \
    {.flags = (key_flags), .index = (position), .last = (last_key), .step = (key_step)}
#define KEYS_COUNTED_AT(position, key_flags) \
    {.flags = (key_flags), .index = (position), .step = 1, .is_counted = true}
#define KEY_AFTER(word, search_from, key_flags) \
    {.flags = (key_flags), .index = (search_from), .keyword = (word), .step = 1}
#define KEYS_UNKNOWN(key_flags) {.flags = (key_flags)}
/* clang-format on */

/* Durations in nanoseconds, in buckets that are exact below 16 and then 16 to each doubling. */
enum {
    HISTOGRAM_STEP_BITS = 4,
    HISTOGRAM_BUCKETS = 38 << HISTOGRAM_STEP_BITS
};

typedef struct CommandStats {
    uint64_t calls;
    uint64_t nanoseconds;
    uint64_t rejected_calls;
    uint64_t failed_calls;
    uint64_t *histogram; /* NULL until a call is tracked */
} CommandStats;

struct KeyList;

enum {
    COMMAND_KEY_SPECS = 3,
    COMMAND_PREFETCH_STEPS = 5
};

typedef struct Command {
    /* In lower case; a subcommand is "container|name", and may be in another family than its container.
     * A container has no `run` (unless it works alone), and gets its HELP subcommand by itself. */
    const char *name;
    void (*run)(Client *client);
    int arity;           /* with the name; -N means at least N */
    unsigned flags;      /* CommandFlag */
    unsigned categories; /* AclCategory, added to the family's */
    KeySpec keys[COMMAND_KEY_SPECS];

    /* Optional: finds the keys (with keyListAdd) where the specs alone would be wrong. */
    void (*find_keys)(const Slice *argv, size_t argc, struct KeyList *keys);
    /* Optional: prefetches inside the first key's object, before the command runs. Called with step 0,
     * 1, ... between other work, for as long as it returns true, at most COMMAND_PREFETCH_STEPS times. At
     * step 0 the object and the start of its payload are cached. The arity has been checked, but the
     * object may be of any type. It must change nothing. */
    bool (*prefetch)(const Object *object, const Slice *argv, size_t argc, unsigned step);
    /* Optional: the flags that guards see for this call, as for a script that declares its own. */
    unsigned (*call_flags)(Client *client);

    const char *since;
    const char *summary;
    /* The arguments after the name. Upper-case words are tokens, others are values: strings, unless typed
     * with :key, :integer, :double, :pattern or :unix-time (or named "key"). A token takes the value that
     * follows it. [a] is optional, <a> groups, a|b is a choice, and "..." repeats what precedes it:
     *   "key [NX|XX] [EX seconds:integer] <field value>..." */
    const char *syntax;
    const char *complexity;
    const char *tips; /* separated by spaces */
    const char *deprecated_since;
    const char *replaced_by;
    const char *group; /* defaults to the family's */

    /* The table fills in the rest, in its own copy. */
    size_t id; /* dense, from 0, subcommands included */
    struct Command *container;
    struct Command *first_subcommand;
    struct Command *next_subcommand;
    CommandStats stats;
} Command;

typedef struct CommandFamily {
    const char *group; /* as COMMAND DOCS names it: "string", "sorted-set", "server", ... */
    unsigned categories;
    const Command *commands;
    size_t count;
} CommandFamily;
