/* What the commands for scripts and for functions share. */
#pragma once

#include "dispatch/command.h"

enum {
    RUNS_SCRIPT = CMD_NOSCRIPT | CMD_STALE | CMD_SKIP_MONITOR | CMD_NO_MANDATORY_KEYS | CMD_NO_AUTO_PROPAGATE,
    RUNS_ANY_SCRIPT = RUNS_SCRIPT | CMD_MAY_REPLICATE,
    RUNS_READING_SCRIPT = RUNS_SCRIPT | CMD_READONLY,
};

/* clang-format off */
#define SCRIPT_KEYS_WRITTEN {KEYS_COUNTED_AT(2, KEY_RW | KEY_ACCESS | KEY_UPDATE)}
#define SCRIPT_KEYS_READ {KEYS_COUNTED_AT(2, KEY_RO | KEY_ACCESS)}
/* clang-format on */

/* Reads the number of keys, or replies with an error. `not_a_number` may be NULL. */
bool scriptKeyCount(Client *client, const char *not_a_number, size_t *key_count);

/* Whether a FLUSH subcommand has no option, or one that it knows. Both free at once. */
bool scriptFlushOptionIsValid(const Client *client);

/* Replies with the error and frees it. */
void replyScriptError(Client *client, Buffer *error);
