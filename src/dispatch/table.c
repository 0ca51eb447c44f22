#include "dispatch/table.h"

#include "alloc/alloc.h"
#include "dispatch/help.h"
#include "os/log.h"

const char *const acl_category_names[ACL_CATEGORY_COUNT] = {
    "keyspace", "read",   "write",       "set",       "sortedset",  "list",        "hash",
    "string",   "bitmap", "hyperloglog", "geo",       "stream",     "pubsub",      "admin",
    "fast",     "slow",   "blocking",    "dangerous", "connection", "transaction", "scripting",
};

enum {
    LONGEST_NAME = 128
};

/* The name by which clients call a command, which rename-command can change. */
typedef struct PublicName {
    Slice name;
    Command *command;
} PublicName;

static Command *commands;
static size_t command_count;

static Slice nameOf(const void *entry) {
    const PublicName *public_name = entry;
    return public_name->name;
}

static Hashtable declared_names = {.key_of = nameOf};
static Hashtable public_names = {.key_of = nameOf};

static Slice lowerCased(char *out, Slice name) {
    for (size_t i = 0; i < name.length; i++) {
        char byte = name.data[i];
        out[i] = (char)(byte >= 'A' && byte <= 'Z' ? byte + ('a' - 'A') : byte);
    }
    return (Slice){out, name.length};
}

static Command *find(const Hashtable *names, Slice name) {
    char lower[LONGEST_NAME];
    const PublicName *found =
        name.length <= LONGEST_NAME ? hashtableFind(names, lowerCased(lower, name)) : NULL;
    return found != NULL ? found->command : NULL;
}

static void addName(Hashtable *names, Slice name, Command *command) {
    PublicName *entry = memAlloc(sizeof *entry + name.length);
    *entry = (PublicName){lowerCased((char *)(entry + 1), name), command};
    hashtableAdd(names, entry);
}

static unsigned categoriesFromFlags(unsigned flags, unsigned declared) {
    bool is_read = (flags & CMD_READONLY) && !(declared & ACL_SCRIPTING);
    return ((flags & CMD_WRITE) ? ACL_WRITE : 0U) | (is_read ? ACL_READ : 0U) |
           ((flags & CMD_ADMIN) ? ACL_ADMIN | ACL_DANGEROUS : 0U) | ((flags & CMD_PUBSUB) ? ACL_PUBSUB : 0U) |
           ((flags & CMD_BLOCKING) ? ACL_BLOCKING : 0U) | ((flags & CMD_FAST) ? ACL_FAST : ACL_SLOW);
}

static bool hasMovableKeys(const Command *command) {
    for (size_t i = 0; i < COMMAND_KEY_SPECS && command->keys[i].flags != 0; i++) {
        const KeySpec *spec = &command->keys[i];
        if (spec->index == 0 || spec->keyword != NULL || spec->is_counted) {
            return true;
        }
    }
    return false;
}

static void add(const Command *declaration, const char *group, unsigned categories) {
    if (commandNamed(sliceOf(declaration->name)) != NULL) {
        serverPanic("The command %s is declared twice", declaration->name);
    }
    Command *command = &commands[command_count];
    *command = *declaration;
    command->id = command_count++;
    command->group = command->group != NULL ? command->group : group;
    /* Rights are given to subcommands, so a bare container has no subject. */
    command->categories |= command->run != NULL ? categories : 0U;
    command->categories |= categoriesFromFlags(command->flags, command->categories);
    command->flags |= hasMovableKeys(command) ? CMD_MOVABLEKEYS : 0U;
    addName(&declared_names, sliceOf(command->name), command);
    if (strchr(command->name, '|') == NULL) {
        addName(&public_names, sliceOf(command->name), command);
    }
}

static void attachToContainer(Command *command) {
    const char *bar = strchr(command->name, '|');
    if (bar == NULL) {
        return;
    }
    command->container = commandNamed((Slice){command->name, (size_t)(bar - command->name)});
    if (command->container == NULL) {
        serverPanic("The command %s has no container", command->name);
    }
    Command **end = &command->container->first_subcommand;
    while (*end != NULL) {
        end = &(*end)->next_subcommand;
    }
    *end = command;
}

static void addHelp(const Command *container) {
    Buffer name = {0};
    bufferPrintf(&name, "%s|help", container->name);
    if (commandNamed(bufferSlice(&name)) != NULL) {
        bufferFree(&name);
        return;
    }
    /* HELP belongs to the same subject as the subcommands, but is never dangerous. */
    unsigned subjects = ACL_KEYSPACE | ACL_STREAM | ACL_CONNECTION | ACL_SCRIPTING;
    Command help = {bufferText(&name),
                    helpCommand,
                    2,
                    CMD_LOADING | CMD_STALE | (container->flags & CMD_PROTECTED),
                    .since = container->since,
                    .summary = "Lists the subcommands."};
    add(&help, container->group, container->first_subcommand->categories & subjects);
    attachToContainer(&commands[command_count - 1]);
}

void commandTableInit(const CommandFamily *const *families, size_t count) {
    size_t declared = 0;
    for (size_t i = 0; i < count; i++) {
        declared += families[i]->count;
    }
    /* Each may bring a HELP. */
    commands = memAlloc(declared * 2 * sizeof(Command));
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < families[i]->count; j++) {
            add(&families[i]->commands[j], families[i]->group, families[i]->categories);
        }
    }
    for (size_t id = 0; id < declared; id++) {
        attachToContainer(&commands[id]);
    }
    for (size_t id = 0; id < command_count; id++) {
        if (commands[id].first_subcommand != NULL) {
            addHelp(&commands[id]);
        }
    }
}

size_t commandCount(void) {
    return command_count;
}

Command *commandAt(size_t id) {
    return &commands[id];
}

Command *commandNamed(Slice name) {
    return find(&declared_names, name);
}

Command *commandLookupContainer(Slice name, bool honours_renames) {
    Command *command = find(honours_renames ? &public_names : &declared_names, name);
    if (command == NULL && !honours_renames) {
        /* Redis logs a renamed command under the name that its client used. */
        command = find(&public_names, name);
    }
    return command != NULL && command->container == NULL ? command : NULL;
}

Command *commandLookup(const Slice *argv, size_t argc, bool honours_renames) {
    Command *command = commandLookupContainer(argv[0], honours_renames);
    if (command == NULL || command->first_subcommand == NULL || argc == 1) {
        return command;
    }
    size_t prefix = strlen(command->name) + 1;
    Command *subcommand = command->first_subcommand;
    while (subcommand != NULL && !sliceIs(argv[1], subcommand->name + prefix)) {
        subcommand = subcommand->next_subcommand;
    }
    return subcommand;
}

bool commandRename(Slice old_name, Slice new_name) {
    Command *command = find(&public_names, old_name);
    Command *holder = find(&public_names, new_name);
    if (command == NULL || new_name.length > LONGEST_NAME || (holder != NULL && holder != command)) {
        return false;
    }
    char lower[LONGEST_NAME];
    memFree(hashtableRemove(&public_names, lowerCased(lower, old_name)));
    if (new_name.length > 0) {
        addName(&public_names, new_name, command);
    }
    return true;
}

bool commandIsCallable(const Command *command) {
    const Command *top = command->container != NULL ? command->container : command;
    return find(&public_names, sliceOf(top->name)) == top;
}

uint64_t histogramBucketStart(size_t bucket) {
    size_t steps = 1U << HISTOGRAM_STEP_BITS;
    return bucket < steps ? bucket : (uint64_t)(steps + bucket % steps) << (bucket / steps - 1);
}

void commandRecordDuration(Command *command, uint64_t nanoseconds) {
    if (command->stats.histogram == NULL) {
        command->stats.histogram = memAllocZeroed(HISTOGRAM_BUCKETS * sizeof(uint64_t));
    }
    unsigned shift =
        63U - (unsigned)__builtin_clzll(nanoseconds | 1U << HISTOGRAM_STEP_BITS) - HISTOGRAM_STEP_BITS;
    size_t bucket = ((size_t)shift << HISTOGRAM_STEP_BITS) + (nanoseconds >> shift);
    command->stats.histogram[bucket < HISTOGRAM_BUCKETS ? bucket : HISTOGRAM_BUCKETS - 1]++;
}

void commandResetStats(void) {
    for (size_t id = 0; id < command_count; id++) {
        memFree(commands[id].stats.histogram);
        commands[id].stats = (CommandStats){0};
    }
}
