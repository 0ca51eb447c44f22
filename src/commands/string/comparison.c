/* Digests of strings, conditions on their values, and the commands that delete on such a condition. */
#include "commands/string/comparison.h"

#include <inttypes.h>
#include <stdio.h>

#include "commands/arguments.h"
#include "config/settings/memory.h"
#include "dispatch/keys.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "store/events.h"
#include "types/string.h"
#include "xxh3/xxh3.h"

enum {
    DIGEST_DIGITS = 16
};

static void spellDigest(char text[static DIGEST_DIGITS + 1], const Object *string) {
    snprintf(text, DIGEST_DIGITS + 1, "%016" PRIx64, xxh3(stringValue(string)));
}

Comparison comparisonOf(Slice word) {
    static const char *const words[] = {
        [IF_EQUAL] = "ifeq",
        [IF_NOT_EQUAL] = "ifne",
        [IF_DIGEST_EQUAL] = "ifdeq",
        [IF_DIGEST_NOT_EQUAL] = "ifdne",
    };
    for (size_t comparison = IF_EQUAL; comparison < COUNT_OF(words); comparison++) {
        if (sliceIs(word, words[comparison])) {
            return (Comparison)comparison;
        }
    }
    return COMPARE_NOTHING;
}

bool comparisonTest(Client *client, const Object *object, Comparison comparison, Slice operand, bool *holds) {
    bool is_equal = false;
    if (object != NULL && objectType(object) != OBJECT_STRING) {
        replyWrongType(client);
        return false;
    }
    if (object != NULL && (comparison == IF_EQUAL || comparison == IF_NOT_EQUAL)) {
        is_equal = sliceEquals(stringValue(object), operand);
    } else if (object != NULL) {
        if (operand.length != DIGEST_DIGITS) {
            replyError(client, "ERR must be exactly %d hexadecimal characters", DIGEST_DIGITS);
            return false;
        }
        char digest[DIGEST_DIGITS + 1];
        spellDigest(digest, object);
        is_equal = sliceIs(operand, digest);
    }
    *holds = is_equal == (comparison == IF_EQUAL || comparison == IF_DIGEST_EQUAL);
    return true;
}

static void digestCommand(Client *client) {
    Object *object;
    if (!lookupForRead(client, client->argv[1], OBJECT_STRING, &object)) {
        return;
    }
    if (object == NULL) {
        replyNull(client);
        return;
    }
    char digest[DIGEST_DIGITS + 1];
    spellDigest(digest, object);
    replyBulkText(client, digest);
}

static void deleteIf(Client *client, const Object *object, Comparison comparison, Slice operand) {
    Slice key = client->argv[1];
    bool deletes = object != NULL;
    if (deletes && comparison != COMPARE_NOTHING &&
        !comparisonTest(client, object, comparison, operand, &deletes)) {
        return;
    }
    if (deletes) {
        bool is_lazy = memory_settings.lazyfree_lazy_user_del;
        dbDeleteWith(client->db, key, is_lazy);
        dbKeyChanged(client->db, key, NOTIFY_GENERIC, "del");
        PROPAGATE_AS(client, is_lazy ? SLICE("UNLINK") : SLICE("DEL"), key);
    }
    replyInteger(client, deletes);
}

static void delexCommand(Client *client) {
    if (client->argc != 2 && client->argc != 4) {
        replyArityError(client);
        return;
    }
    const Object *object = dbLookupWrite(client->db, client->argv[1]);
    if (object == NULL || client->argc == 2) {
        deleteIf(client, object, COMPARE_NOTHING, SLICE(""));
    } else if (objectType(object) != OBJECT_STRING) {
        replyError(client, "ERR Key should be of string type if conditions are specified");
    } else if (comparisonOf(client->argv[2]) == COMPARE_NOTHING) {
        replyError(client, "ERR Invalid condition. Use IFEQ, IFNE, IFDEQ, or IFDNE");
    } else {
        deleteIf(client, object, comparisonOf(client->argv[2]), client->argv[3]);
    }
}

static void findDelexKeys(const Slice *argv, size_t argc, KeyList *keys) {
    bool compares = argc > 2 && comparisonOf(argv[2]) != COMPARE_NOTHING;
    keyListAdd(keys, 1, (compares ? KEY_RW : KEY_RM) | KEY_DELETE);
}

static void delifeqCommand(Client *client) {
    deleteIf(client, dbLookupWrite(client->db, client->argv[1]), IF_EQUAL, client->argv[2]);
}

static const Command commands[] = {
    {"digest", digestCommand, 2, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .since = "8.4.0", .syntax = "key", .summary = "Gives a short hash of a string, for IFDEQ and IFDNE."},
    {"delex", delexCommand, -2, CMD_WRITE | CMD_FAST,
     .keys = {KEY_AT(1, KEY_RW | KEY_DELETE | KEY_VARIABLE_FLAGS)}, .find_keys = findDelexKeys,
     .since = "8.4.0", .syntax = "key [" COMPARISON_SYNTAX "]",
     .summary = "Deletes a key, or a string only if it meets a condition."},
    {"delifeq", delifeqCommand, 3, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RM | KEY_DELETE)},
     .since = "9.0.0", .syntax = "key value", .summary = "Deletes a string if it has the given value."},
};

const CommandFamily string_comparison_commands = {"string", ACL_STRING, commands, COUNT_OF(commands)};
