#include "observe/redact.h"

#include "config/directive.h"

static bool follows(const Slice *argv, size_t index, size_t distance, const char *word) {
    return index > distance && sliceIs(argv[index - distance], word);
}

/* Names are at even places. A word there that names nothing may hold a secret: joined to its name, or moved
 * by a missing value. And a misspelt name is most likely followed by the secret that was meant for the real
 * one. */
static bool isSecretInSettings(const Slice *argv, size_t index) {
    if (index % 2 == 0) {
        return directiveFind(argv[index]) == NULL;
    }
    const Directive *directive = directiveFind(argv[index - 1]);
    return directive == NULL || (directive->flags & DIRECTIVE_SECRET);
}

static bool isMigratePassword(const Slice *argv, size_t index) {
    return follows(argv, index, 1, "auth") || follows(argv, index, 1, "auth2") ||
           follows(argv, index, 2, "auth2");
}

/* This goes by the words alone, so it also covers a command that failed before it read them. */
static bool isSecret(const char *command, const Slice *argv, size_t index) {
    if (strcmp(command, "auth") == 0) {
        return index >= 1;
    }
    if (strcmp(command, "hello") == 0) {
        return follows(argv, index, 1, "auth") || follows(argv, index, 2, "auth");
    }
    if (strcmp(command, "migrate") == 0) {
        return isMigratePassword(argv, index);
    }
    if (strcmp(command, "config|set") == 0) {
        return index >= 2 && isSecretInSettings(argv, index);
    }
    if (strcmp(command, "acl|dryrun") == 0) {
        return index >= 4;
    }
    if (strcmp(command, "command|getkeys") == 0 || strcmp(command, "command|getkeysandflags") == 0) {
        return index >= 3 && sliceIs(argv[2], "migrate") && isMigratePassword(argv, index);
    }
    return strcmp(command, "acl|setuser") == 0 && index >= 2;
}

Slice redactedArgument(const Client *client, size_t index) {
    return isSecret(client->command->name, client->argv, index) ? SLICE("(redacted)") : client->argv[index];
}
