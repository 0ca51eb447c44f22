/* A selector: a set of commands, with the keys and channels that they may touch. */
#pragma once

#include "config/words.h"
#include "dispatch/command.h"

typedef enum {
    KEY_MAY_READ = 1 << 0,
    KEY_MAY_WRITE = 1 << 1,
    KEY_MAY_READ_WRITE = KEY_MAY_READ | KEY_MAY_WRITE,
} KeyPermission;

typedef struct {
    Slice pattern;
    unsigned permissions;
} KeyPattern;

/* A command that is allowed only with this first argument, as in "+select|0". */
typedef struct {
    size_t command_id;
    char *argument;
} FirstArgument;

typedef struct {
    bool *allows_command; /* by id */
    FirstArgument *first_arguments;
    size_t first_argument_count;
    bool starts_from_all; /* +@all rather than -@all */
    Words command_rules;  /* the rules since then, for describing it */

    bool has_all_keys;
    KeyPattern *key_patterns;
    size_t key_pattern_count;

    bool has_all_channels;
    Words channel_patterns;
} Selector;

/* No commands and no keys; channels as acl-pubsub-default says. */
void selectorInit(Selector *selector);
void selectorCopy(Selector *copy, const Selector *selector);
void selectorFree(Selector *selector);

#define ACL_SYNTAX_ERROR "Syntax error"

/* Returns NULL, or why the rule, which is not empty, is not valid. */
const char *selectorApply(Selector *selector, Slice rule);

bool selectorAllowsEverything(const Selector *selector);

/* These append rules, separated by spaces. */
void selectorDescribeCommands(const Selector *selector, Buffer *out);
void selectorDescribeKeys(const Selector *selector, Buffer *out);
void selectorDescribeChannels(const Selector *selector, Buffer *out);
void selectorDescribe(const Selector *selector, Buffer *out);

/* Valkey's `db=` and `resetdbs`, which selectorApply refuses. */
bool aclRuleLimitsDatabases(Slice rule);

/* An AclCategory, or 0. */
unsigned aclCategoryNamed(Slice name);

/* Names and patterns are stored between spaces in text files, so they can hold no space and no zero. */
bool aclIsOneWord(Slice text);
