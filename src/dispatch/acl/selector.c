#include "dispatch/acl/selector.h"

#include <ctype.h>

#include "alloc/alloc.h"
#include "base/array.h"
#include "config/settings/access.h"
#include "dispatch/acl/absent.h"
#include "dispatch/table.h"

#define UNKNOWN_COMMAND "Unknown command or category name in ACL"

unsigned aclCategoryNamed(Slice name) {
    for (unsigned bit = 0; bit < ACL_CATEGORY_COUNT; bit++) {
        if (sliceIs(name, acl_category_names[bit])) {
            return 1U << bit;
        }
    }
    return 0;
}

bool aclIsOneWord(Slice text) {
    for (size_t i = 0; i < text.length; i++) {
        if (text.data[i] == '\0' || isspace((unsigned char)text.data[i])) {
            return false;
        }
    }
    return true;
}

bool aclRuleLimitsDatabases(Slice rule) {
    return sliceIs(rule, "resetdbs") || sliceIs(slicePrefix(rule, strlen("db=")), "db=");
}

void selectorInit(Selector *selector) {
    *selector = (Selector){
        .allows_command = memAllocZeroed(commandCount() * sizeof(bool)),
        .has_all_channels = access_settings.acl_pubsub_default == PUBSUB_DEFAULT_ALLCHANNELS,
    };
}

static void appendFirstArgument(Selector *selector, size_t command_id, Slice argument) {
    size_t count = selector->first_argument_count++;
    selector->first_arguments = arrayWithRoom(selector->first_arguments, count, sizeof(FirstArgument));
    selector->first_arguments[count] = (FirstArgument){command_id, sliceToText(argument)};
}

static void appendKeyPattern(Selector *selector, Slice pattern, unsigned permissions) {
    size_t count = selector->key_pattern_count++;
    selector->key_patterns = arrayWithRoom(selector->key_patterns, count, sizeof(KeyPattern));
    selector->key_patterns[count] = (KeyPattern){sliceCopy(pattern), permissions};
}

void selectorCopy(Selector *copy, const Selector *selector) {
    selectorInit(copy);
    memcpy(copy->allows_command, selector->allows_command, commandCount() * sizeof(bool));
    copy->starts_from_all = selector->starts_from_all;
    copy->has_all_keys = selector->has_all_keys;
    copy->has_all_channels = selector->has_all_channels;
    for (size_t i = 0; i < selector->first_argument_count; i++) {
        const FirstArgument *first = &selector->first_arguments[i];
        appendFirstArgument(copy, first->command_id, sliceOf(first->argument));
    }
    for (size_t i = 0; i < selector->key_pattern_count; i++) {
        appendKeyPattern(copy, selector->key_patterns[i].pattern, selector->key_patterns[i].permissions);
    }
    for (size_t i = 0; i < selector->command_rules.count; i++) {
        wordsAdd(&copy->command_rules, selector->command_rules.items[i]);
    }
    for (size_t i = 0; i < selector->channel_patterns.count; i++) {
        wordsAdd(&copy->channel_patterns, selector->channel_patterns.items[i]);
    }
}

static void resetKeys(Selector *selector, bool has_all) {
    while (selector->key_pattern_count > 0) {
        sliceFree(selector->key_patterns[--selector->key_pattern_count].pattern);
    }
    selector->has_all_keys = has_all;
}

static void resetChannels(Selector *selector, bool has_all) {
    wordsFree(&selector->channel_patterns);
    selector->has_all_channels = has_all;
}

static void resetCommands(Selector *selector, bool has_all) {
    while (selector->first_argument_count > 0) {
        memFree(selector->first_arguments[--selector->first_argument_count].argument);
    }
    memset(selector->allows_command, has_all, commandCount() * sizeof(bool));
    wordsFree(&selector->command_rules);
    selector->starts_from_all = has_all;
}

void selectorFree(Selector *selector) {
    resetKeys(selector, false);
    resetChannels(selector, false);
    resetCommands(selector, false);
    memFree(selector->allows_command);
    memFree(selector->first_arguments);
    memFree(selector->key_patterns);
}

/* Reads "~" or "%RW~" and leaves the pattern. Returns 0 if it is neither. */
static unsigned takeKeyPermissions(Slice *rule) {
    if (rule->data[0] == '~') {
        *rule = sliceFrom(*rule, 1);
        return KEY_MAY_READ_WRITE;
    }
    unsigned permissions = 0;
    for (size_t i = 1; i < rule->length; i++) {
        int letter = toupper((unsigned char)rule->data[i]);
        if (letter == '~') {
            *rule = sliceFrom(*rule, i + 1);
            return permissions;
        }
        if (letter != 'R' && letter != 'W') {
            return 0;
        }
        permissions |= letter == 'R' ? KEY_MAY_READ : KEY_MAY_WRITE;
    }
    return 0;
}

static const char *addKeyPattern(Selector *selector, Slice rule) {
    if (selector->has_all_keys) {
        return "Adding a pattern after the * pattern (or the 'allkeys' flag) is not valid and does not have "
               "any effect. Try 'resetkeys' to start with an empty list of patterns";
    }
    unsigned permissions = takeKeyPermissions(&rule);
    if (permissions == 0 || !aclIsOneWord(rule)) {
        return ACL_SYNTAX_ERROR;
    }
    size_t index = 0;
    while (index < selector->key_pattern_count && !sliceEquals(selector->key_patterns[index].pattern, rule)) {
        index++;
    }
    if (index == selector->key_pattern_count) {
        appendKeyPattern(selector, rule, 0);
    }
    selector->key_patterns[index].permissions |= permissions;
    /* It will be described as "~*", after which no other pattern could be read back. */
    if (selector->key_patterns[index].permissions == KEY_MAY_READ_WRITE && sliceIs(rule, "*")) {
        resetKeys(selector, true);
    }
    return NULL;
}

static const char *addChannelPattern(Selector *selector, Slice pattern) {
    if (selector->has_all_channels) {
        return "Adding a pattern after the * pattern (or the 'allchannels' flag) is not valid and does not "
               "have any effect. Try 'resetchannels' to start with an empty list of channels";
    }
    if (!aclIsOneWord(pattern)) {
        return ACL_SYNTAX_ERROR;
    }
    if (wordsFind(&selector->channel_patterns, pattern) == NULL) {
        wordsAdd(&selector->channel_patterns, pattern);
    }
    return NULL;
}

static void setCommand(Selector *selector, size_t id, bool is_allowed) {
    selector->allows_command[id] = is_allowed;
    size_t kept = 0;
    for (size_t i = 0; i < selector->first_argument_count; i++) {
        if (selector->first_arguments[i].command_id == id) {
            memFree(selector->first_arguments[i].argument);
        } else {
            selector->first_arguments[kept++] = selector->first_arguments[i];
        }
    }
    selector->first_argument_count = kept;
}

static void setCommandAndSubcommands(Selector *selector, const Command *command, bool is_allowed) {
    setCommand(selector, command->id, is_allowed);
    for (const Command *sub = command->first_subcommand; sub != NULL; sub = sub->next_subcommand) {
        setCommand(selector, sub->id, is_allowed);
    }
}

/* A rule makes earlier ones about the same name, or about "name|...", pointless. */
static void recordRule(Selector *selector, Slice rule) {
    char *text = sliceToText(rule);
    for (size_t i = 0; i < rule.length; i++) {
        text[i] = (char)tolower((unsigned char)text[i]);
    }
    Slice name = {text + 1, rule.length - 1};
    Words *rules = &selector->command_rules;
    for (size_t i = rules->count; i-- > 0;) {
        Slice earlier = sliceFrom(rules->items[i], 1);
        if (sliceEquals(slicePrefix(earlier, name.length), name) &&
            (earlier.length == name.length || earlier.data[name.length] == '|')) {
            wordsRemoveAt(rules, i);
        }
    }
    wordsAdd(rules, (Slice){text, rule.length});
    memFree(text);
}

static const char *setCategory(Selector *selector, Slice name, bool is_allowed) {
    unsigned category = aclCategoryNamed(name);
    for (size_t id = 0; id < commandCount(); id++) {
        if (commandAt(id)->categories & category) {
            setCommand(selector, id, is_allowed);
        }
    }
    return category != 0 ? NULL : UNKNOWN_COMMAND;
}

static const char *allowFirstArgument(Selector *selector, Slice name) {
    const char *bar = memrchr(name.data, '|', name.length);
    const Command *command = bar != NULL ? commandNamed(slicePrefix(name, (size_t)(bar - name.data))) : NULL;
    if (command == NULL) {
        return UNKNOWN_COMMAND;
    }
    if (command->container != NULL) {
        return "Allowing first-arg of a subcommand is not supported";
    }
    Slice argument = sliceFrom(name, (size_t)(bar + 1 - name.data));
    if (argument.length == 0 || !aclIsOneWord(argument)) {
        return ACL_SYNTAX_ERROR;
    }
    if (command->first_subcommand != NULL) {
        return UNKNOWN_COMMAND;
    }
    appendFirstArgument(selector, command->id, argument);
    return NULL;
}

static const char *applyCommandRule(Selector *selector, Slice rule) {
    bool is_allowed = rule.data[0] == '+';
    Slice name = sliceFrom(rule, 1);
    const Command *command = commandNamed(name);
    const char *problem = NULL;
    if (command != NULL) {
        setCommandAndSubcommands(selector, command, is_allowed);
    } else if (name.length > 0 && name.data[0] == '@') {
        problem = setCategory(selector, sliceFrom(name, 1), is_allowed);
    } else {
        problem = is_allowed ? allowFirstArgument(selector, name) : UNKNOWN_COMMAND;
    }
    if (problem != NULL && !aclNameIsAbsent(name)) {
        return problem;
    }
    recordRule(selector, rule);
    return NULL;
}

const char *selectorApply(Selector *selector, Slice rule) {
    char sign = rule.data[0];
    if (sliceIs(rule, "allkeys") || sliceIs(rule, "~*")) {
        resetKeys(selector, true);
    } else if (sliceIs(rule, "resetkeys")) {
        resetKeys(selector, false);
    } else if (sliceIs(rule, "allchannels") || sliceIs(rule, "&*")) {
        resetChannels(selector, true);
    } else if (sliceIs(rule, "resetchannels")) {
        resetChannels(selector, false);
    } else if (sliceIs(rule, "allcommands") || sliceIs(rule, "+@all")) {
        resetCommands(selector, true);
    } else if (sliceIs(rule, "nocommands") || sliceIs(rule, "-@all")) {
        resetCommands(selector, false);
    } else if (sliceIs(rule, "alldbs")) {
        return NULL; /* Valkey writes it for every user, and here nobody has less */
    } else if (aclRuleLimitsDatabases(rule)) {
        return "Redoubt cannot limit a user to some databases. Remove the rule to grant them all";
    } else if (sign == '~' || sign == '%') {
        return addKeyPattern(selector, rule);
    } else if (sign == '&') {
        return addChannelPattern(selector, sliceFrom(rule, 1));
    } else {
        return sign == '+' || sign == '-' ? applyCommandRule(selector, rule) : ACL_SYNTAX_ERROR;
    }
    return NULL;
}

bool selectorAllowsEverything(const Selector *selector) {
    return selector->has_all_keys && selector->has_all_channels &&
           memchr(selector->allows_command, false, commandCount()) == NULL;
}

void selectorDescribeCommands(const Selector *selector, Buffer *out) {
    bufferAppendText(out, selector->starts_from_all ? "+@all" : "-@all");
    for (size_t i = 0; i < selector->command_rules.count; i++) {
        bufferPrintf(out, " %s", selector->command_rules.items[i].data);
    }
}

void selectorDescribeKeys(const Selector *selector, Buffer *out) {
    static const char *const prefixes[] = {
        [KEY_MAY_READ] = "%R~", [KEY_MAY_WRITE] = "%W~", [KEY_MAY_READ_WRITE] = "~"};
    if (selector->has_all_keys) {
        bufferAppendText(out, "~*");
    }
    for (size_t i = 0; i < selector->key_pattern_count; i++) {
        const KeyPattern *key = &selector->key_patterns[i];
        bufferPrintf(out, "%s%s%s", i == 0 ? "" : " ", prefixes[key->permissions], key->pattern.data);
    }
}

void selectorDescribeChannels(const Selector *selector, Buffer *out) {
    if (selector->has_all_channels) {
        bufferAppendText(out, "&*");
    }
    for (size_t i = 0; i < selector->channel_patterns.count; i++) {
        bufferPrintf(out, "%s&%s", i == 0 ? "" : " ", selector->channel_patterns.items[i].data);
    }
}

void selectorDescribe(const Selector *selector, Buffer *out) {
    selectorDescribeKeys(selector, out);
    if (selector->has_all_keys || selector->key_pattern_count > 0) {
        bufferAppendByte(out, ' ');
    }
    if (!selector->has_all_channels) {
        bufferAppendText(out, selector->channel_patterns.count > 0 ? "resetchannels " : "resetchannels");
    }
    selectorDescribeChannels(selector, out);
    bufferAppendByte(out, ' ');
    selectorDescribeCommands(selector, out);
}
