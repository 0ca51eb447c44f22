#include "dispatch/acl/user.h"

#include "alloc/alloc.h"
#include "base/array.h"
#include "sha/sha.h"

enum {
    SHOWN_RULE_MAX = 256
};

static Selector *addSelector(AclUser *user) {
    user->selectors = arrayWithRoom(user->selectors, user->selector_count, sizeof(Selector));
    return &user->selectors[user->selector_count++];
}

static void keepSelectors(AclUser *user, size_t count) {
    while (user->selector_count > count) {
        selectorFree(&user->selectors[--user->selector_count]);
    }
}

static void resetPasswords(AclUser *user, bool takes_any) {
    wordsFree(&user->password_hashes);
    user->takes_any_password = takes_any;
}

static void reset(AclUser *user) {
    user->is_enabled = false;
    user->skips_payload_checks = false;
    resetPasswords(user, false);
    keepSelectors(user, 0);
    selectorInit(addSelector(user));
}

AclUser *userCreate(Slice name) {
    AclUser *user = memAllocZeroed(sizeof(AclUser));
    user->name = sliceCopy(name);
    reset(user);
    return user;
}

AclUser *userCopy(const AclUser *user) {
    AclUser *copy = memAlloc(sizeof(AclUser));
    *copy = *user;
    copy->name = sliceCopy(user->name);
    copy->password_hashes = (Words){0};
    copy->selectors = NULL;
    copy->selector_count = 0;
    for (size_t i = 0; i < user->password_hashes.count; i++) {
        wordsAdd(&copy->password_hashes, user->password_hashes.items[i]);
    }
    for (size_t i = 0; i < user->selector_count; i++) {
        selectorCopy(addSelector(copy), &user->selectors[i]);
    }
    return copy;
}

void userFree(AclUser *user) {
    keepSelectors(user, 0);
    wordsFree(&user->password_hashes);
    memFree(user->selectors);
    sliceFree(user->name);
    memFree(user);
}

static bool isHash(Slice text) {
    bool is_hash = text.length == SHA256_HEX_LENGTH;
    for (size_t i = 0; is_hash && i < text.length; i++) {
        char digit = text.data[i];
        is_hash = (digit >= '0' && digit <= '9') || (digit >= 'a' && digit <= 'f');
    }
    return is_hash;
}

static bool isPasswordRule(Slice rule) {
    return rule.length > 0 && rule.data[0] != '\0' && strchr("><#!", rule.data[0]) != NULL;
}

static const char *applyPasswordRule(AclUser *user, Slice rule) {
    char sign = rule.data[0];
    Slice hash = {rule.data + 1, rule.length - 1};
    char hex[SHA256_HEX_LENGTH + 1];
    if (sign == '>' || sign == '<') {
        sha256Hex(hash, hex);
        hash = sliceOf(hex);
    } else if (!isHash(hash)) {
        return "The password hash must be exactly 64 characters and contain only lowercase hexadecimal "
               "characters";
    }
    const Slice *existing = wordsFind(&user->password_hashes, hash);
    if (sign == '>' || sign == '#') {
        user->takes_any_password = false;
        if (existing == NULL) {
            wordsAdd(&user->password_hashes, hash);
        }
    } else if (existing != NULL) {
        wordsRemoveAt(&user->password_hashes, (size_t)(existing - user->password_hashes.items));
    } else {
        return "The password you are trying to remove from the user does not exist";
    }
    return NULL;
}

static size_t ruleCount(const AclUser *user) {
    size_t count = user->password_hashes.count;
    for (size_t i = 0; i < user->selector_count; i++) {
        const Selector *selector = &user->selectors[i];
        count += 1 + selector->key_pattern_count + selector->channel_patterns.count +
                 selector->command_rules.count + selector->first_argument_count;
    }
    return count;
}

#define TOO_MANY_RULES "A user can have at most 10000 rules"
_Static_assert(ACL_RULES_MAX == 10000, "the message gives the number");

/* `rule` is in parentheses. */
static const char *applySelectorRule(AclUser *user, Slice rule) {
    Selector *selector = addSelector(user);
    selectorInit(selector);
    Slice rest = {rule.data + 1, rule.length - 2};
    Slice word;
    const char *problem = NULL;
    for (size_t count = 0; problem == NULL && nextBareWord(&rest, &word); count++) {
        /* Saved to a file, such a word would close the selector early, and the file would not load. */
        if (word.data[word.length - 1] == ')') {
            return "A rule inside a selector cannot end in ')'. In a pattern, write '[)]'";
        }
        problem = count < ACL_RULES_MAX ? selectorApply(selector, word) : TOO_MANY_RULES;
    }
    return problem;
}

static const char *applyRule(AclUser *user, Slice rule) {
    if (rule.length == 0) {
        return NULL;
    }
    if (sliceIs(rule, "on") || sliceIs(rule, "off")) {
        user->is_enabled = sliceIs(rule, "on");
    } else if (sliceIs(rule, "nopass") || sliceIs(rule, "resetpass")) {
        resetPasswords(user, sliceIs(rule, "nopass"));
    } else if (sliceIs(rule, "sanitize-payload") || sliceIs(rule, "skip-sanitize-payload")) {
        user->skips_payload_checks = sliceIs(rule, "skip-sanitize-payload");
    } else if (sliceIs(rule, "clearselectors")) {
        keepSelectors(user, 1);
    } else if (sliceIs(rule, "reset")) {
        reset(user);
    } else if (isPasswordRule(rule)) {
        return applyPasswordRule(user, rule);
    } else if (rule.data[0] == '(') {
        return applySelectorRule(user, rule);
    } else {
        return selectorApply(&user->selectors[0], rule);
    }
    return NULL;
}

/* Takes one rule, joining the words of a selector. Returns false if that is never closed. */
static bool takeRule(const Slice *words, size_t count, size_t *next, Buffer *rule) {
    rule->length = 0;
    bufferAppendSlice(rule, words[(*next)++]);
    while (rule->length > 0 && rule->data[0] == '(' && rule->data[rule->length - 1] != ')') {
        if (*next == count) {
            return false;
        }
        bufferAppendByte(rule, ' ');
        bufferAppendSlice(rule, words[(*next)++]);
    }
    return true;
}

/* Errors reach the server log, so a rule is cut where a password may begin. */
static bool failAtRule(Slice rule, const char *problem, ConfigError *error) {
    Slice shown = slicePrefix(rule, SHOWN_RULE_MAX);
    const char *omission = "";
    for (size_t i = 0; i < shown.length; i++) {
        if ((shown.data[i] == '>' || shown.data[i] == '<') && (i == 0 || strchr("( ", shown.data[i - 1]))) {
            shown.length = i + 1;
            omission = "(redacted)";
        }
    }
    return configFail(error, "Error in ACL SETUSER modifier '%.*s%s': %s", SLICE_FORMAT(shown), omission,
                      problem);
}

/* It may be a password whose `>` was forgotten, or set apart by a space. */
static bool isBareWord(Slice rule) {
    return rule.length > 0 && strchr("+-~%&(<>", rule.data[0]) == NULL && !aclRuleLimitsDatabases(rule);
}

static bool applyRules(AclUser *user, const Slice *rules, size_t count, bool hides_words,
                       ConfigError *error) {
    Buffer rule = {0};
    bool is_applied = true;
    for (size_t next = 0; is_applied && next < count;) {
        Slice first_word = slicePrefix(rules[next], SHOWN_RULE_MAX);
        if (!takeRule(rules, count, &next, &rule)) {
            is_applied = configFail(error, "Unmatched parenthesis in acl selector starting at '%.*s'.",
                                    SLICE_FORMAT(first_word));
            break;
        }
        const char *problem = applyRule(user, bufferSlice(&rule));
        if (problem == NULL && ruleCount(user) > ACL_RULES_MAX) {
            problem = TOO_MANY_RULES;
        }
        if (problem != NULL && hides_words && isBareWord(first_word)) {
            is_applied = configFail(error, "Error in the user's rule number %zu: %s", next, problem);
        } else if (problem != NULL) {
            is_applied = failAtRule(bufferSlice(&rule), problem, error);
        }
    }
    bufferFree(&rule);
    user->is_unrestricted = selectorAllowsEverything(&user->selectors[0]);
    return is_applied;
}

bool userApplyRules(AclUser *user, const Slice *rules, size_t count, ConfigError *error) {
    return applyRules(user, rules, count, false, error);
}

bool userApplyDeclaredRules(AclUser *user, const Slice *rules, size_t count, ConfigError *error) {
    return applyRules(user, rules, count, true, error);
}

bool userAcceptsPassword(const AclUser *user, Slice password) {
    char hex[SHA256_HEX_LENGTH + 1];
    sha256Hex(password, hex);
    bool is_accepted = user->takes_any_password;
    for (size_t i = 0; i < user->password_hashes.count; i++) {
        volatile unsigned char difference = 0;
        for (size_t digit = 0; digit < SHA256_HEX_LENGTH; digit++) {
            difference |= (unsigned char)(hex[digit] ^ user->password_hashes.items[i].data[digit]);
        }
        is_accepted |= difference == 0;
    }
    return is_accepted && user->is_enabled;
}

void userDescribe(const AclUser *user, Buffer *out) {
    bufferPrintf(out, "%s %s %s%ssanitize-payload ", user->name.data, user->is_enabled ? "on" : "off",
                 user->takes_any_password ? "nopass " : "", user->skips_payload_checks ? "skip-" : "");
    for (size_t i = 0; i < user->password_hashes.count; i++) {
        bufferPrintf(out, "#%s ", user->password_hashes.items[i].data);
    }
    selectorDescribe(&user->selectors[0], out);
    for (size_t i = 1; i < user->selector_count; i++) {
        bufferAppendText(out, " (");
        selectorDescribe(&user->selectors[i], out);
        bufferAppendByte(out, ')');
    }
}
