/* The running server that --into writes to. Whatever fails ends the program with a message. */
#pragma once

#include "config/settings/rdb.h"
#include "tools/common/connection.h"

typedef struct Target {
    Connection connection;
    Endpoint endpoint;
    RdbDialect dialect;
    uint64_t restored; /* keys, so far */
} Target;

/* Also checks that it is a primary. */
void targetConnect(Target *target);

/* The next reply, which may be an error. */
Reply targetRead(Target *target);

/* The integer of the next reply, if it has one. It must be no error. `subject` names what was asked. */
int64_t targetExpect(Target *target, const char *kind, Slice subject);

_Noreturn void targetRefuses(const Target *target, const char *kind, Slice subject, Slice error);
