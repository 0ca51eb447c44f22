#include "commands/arguments.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>

#include "alloc/alloc.h"
#include "config/settings/net.h"
#include "dispatch/call.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"

static bool refuse(Client *client, const char *error, const char *usual) {
    replyErrorSlice(client, sliceOf(error != NULL ? error : usual));
    return false;
}

bool argumentInt64(Client *client, Slice text, int64_t *value, const char *error) {
    return parseInt64(text, value) || refuse(client, error, "ERR value is not an integer or out of range");
}

bool argumentInRange(Client *client, Slice text, int64_t least, int64_t most, int64_t *value,
                     const char *error) {
    if (!argumentInt64(client, text, value, error)) {
        return false;
    }
    if (*value >= least && *value <= most) {
        return true;
    }
    if (error != NULL) {
        return refuse(client, error, NULL);
    }
    replyError(client, "ERR value is out of range, value must between %" PRId64 " and %" PRId64, least, most);
    return false;
}

bool argumentNonNegative(Client *client, Slice text, int64_t *value, const char *error) {
    return argumentInRange(client, text, 0, INT64_MAX, value,
                           error != NULL ? error : "ERR value is out of range, must be positive");
}

bool argumentDouble(Client *client, Slice text, double *value, const char *error) {
    return parseDouble(text, value) || refuse(client, error, "ERR value is not a valid float");
}

bool argumentLongDouble(Client *client, Slice text, long double *value, const char *error) {
    return parseLongDouble(text, value) || refuse(client, error, "ERR value is not a valid float");
}

static bool deadlineAfter(Client *client, int64_t milliseconds, int64_t *deadline_ms) {
    if (milliseconds < 0) {
        return refuse(client, NULL, "ERR timeout is negative");
    }
    if (milliseconds > INT64_MAX - clockNow()) {
        return refuse(client, NULL, "ERR timeout is out of range");
    }
    *deadline_ms = milliseconds > 0 ? clockNow() + milliseconds : 0;
    return true;
}

bool argumentTimeoutSeconds(Client *client, Slice text, int64_t *deadline_ms) {
    long double seconds;
    if (!argumentLongDouble(client, text, &seconds, "ERR timeout is not a float or out of range")) {
        return false;
    }
    /* Rounded up, because a tiny timeout must not become "for ever". */
    long double milliseconds = ceill(seconds * 1000);
    if (milliseconds >= 0x1p63L) {
        return refuse(client, NULL, "ERR timeout is out of range");
    }
    return deadlineAfter(client, milliseconds < 0 ? -1 : (int64_t)milliseconds, deadline_ms);
}

bool argumentTimeoutMilliseconds(Client *client, Slice text, int64_t *deadline_ms) {
    int64_t milliseconds;
    return argumentInt64(client, text, &milliseconds, "ERR timeout is not an integer or out of range") &&
           deadlineAfter(client, milliseconds, deadline_ms);
}

static bool checkType(Client *client, const Object *object, ObjectType type) {
    if (object != NULL && objectType(object) != type) {
        replyWrongType(client);
        return false;
    }
    return true;
}

bool lookupForRead(Client *client, Slice key, ObjectType type, Object **object) {
    *object = dbLookupRead(client->db, key);
    return checkType(client, *object, type);
}

bool lookupForWrite(Client *client, Slice key, ObjectType type, Object **object) {
    *object = dbLookupWrite(client->db, key);
    return checkType(client, *object, type);
}

bool checkStringLength(Client *client, uint64_t length, uint64_t extra) {
    /* The limit may have been higher where and when the command first ran, but no memory is this large. */
    const uint64_t replayed_limit = (uint64_t)1 << 40;
    uint64_t limit = dispatchHasRunBefore() ? replayed_limit : net_settings.proto_max_bulk_len;
    return (length <= limit && extra <= limit - length) ||
           refuse(client, NULL, "ERR string exceeds maximum allowed size (proto-max-bulk-len)");
}

void replyArityError(Client *client) {
    replyError(client, "ERR wrong number of arguments for '%s' command", client->command->name);
}

void replySubcommandSyntaxError(Client *client) {
    enum {
        QUOTED_LIMIT = 128
    };
    char *container = sliceToText(client->argv[0]);
    for (char *at = container; *at != '\0'; at++) {
        *at = (char)toupper((unsigned char)*at);
    }
    replyError(client, "ERR unknown subcommand or wrong number of arguments for '%.*s'. Try %s HELP.",
               SLICE_FORMAT(slicePrefix(client->argv[1], QUOTED_LIMIT)), container);
    memFree(container);
}
