/* A user: its passwords and selectors, and the rules that set them. */
#pragma once

#include "config/config.h"
#include "dispatch/acl.h"
#include "dispatch/acl/selector.h"

/* Rules are compared with one another, so their number is bounded. */
enum {
    ACL_RULES_MAX = 10000
};

struct AclUser {
    Slice name;
    bool is_enabled;
    bool takes_any_password;
    bool skips_payload_checks; /* only described: every payload is checked */
    bool is_unrestricted;      /* the first selector allows everything */
    Words password_hashes;     /* SHA-256, in hex */
    Selector *selectors;       /* a request must fit one of them; the first is the user's own */
    size_t selector_count;
};

/* Disabled, and allowed nothing. */
AclUser *userCreate(Slice name);
AclUser *userCopy(const AclUser *user);
void userFree(AclUser *user);

/* Applies rules in order; a selector may be one word or several. After a failure the user is half changed.
 * The error shows no password. */
bool userApplyRules(AclUser *user, const Slice *rules, size_t count, ConfigError *error);

/* The same for rules from a file, whose error reaches the server log: it quotes no bare word. */
bool userApplyDeclaredRules(AclUser *user, const Slice *rules, size_t count, ConfigError *error);

/* Takes the same time however much of a password is right. */
bool userAcceptsPassword(const AclUser *user, Slice password);

/* Appends "name rules...", from which the same user can be built. */
void userDescribe(const AclUser *user, Buffer *out);
