/* ACL LOG: the latest denied requests and failed logins. */
#pragma once

#include "dispatch/acl/check.h"

typedef struct {
    Link link;
    uint64_t id;
    uint64_t count; /* like denials within a minute share an entry */
    DenialKind kind;
    const char *context;
    Slice object;
    Slice user_name;
    Buffer client_info;
    int64_t created_ms;
    int64_t updated_ms;
} AclLogEntry;

/* `describe` appends a client's line of CLIENT LIST. */
void aclLogInit(void (*describe)(const Client *client, Buffer *out));

void aclLogAdd(const Client *client, DenialKind kind, Slice object, Slice user_name);

/* Oldest first. */
const LinkList *aclLogEntries(void);
void aclLogTrim(size_t length);

/* "command", "key", "channel" or "auth". */
const char *aclDenialName(DenialKind kind);

void aclLogInfo(Buffer *out);
void aclLogResetStats(void);
