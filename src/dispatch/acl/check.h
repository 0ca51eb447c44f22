/* Deciding whether a user may run a request. */
#pragma once

#include "dispatch/acl.h"

/* In rising order of how close the request came to being allowed. */
typedef enum {
    DENIED_NOTHING,
    DENIED_COMMAND,
    DENIED_KEY,
    DENIED_CHANNEL,
    DENIED_AUTH,
    DENIAL_KIND_COUNT,
} DenialKind;

typedef struct {
    DenialKind kind;
    size_t argument; /* the key or channel */
} Denial;

Denial aclCheck(const AclUser *user, const Command *command, const Slice *argv, size_t argc);

/* The denied command's name, key or channel. */
Slice aclDeniedObject(Denial denial, const Command *command, const Slice *argv);

/* Appends "User ... has no permissions to ...". */
void aclExplain(const AclUser *user, DenialKind kind, Slice object, Buffer *out);

/* From now on every request is checked. */
void aclInstallGuard(void);
