/* INCREX: a counter with bounds and a deadline. */
#include <float.h>
#include <math.h>

#include "commands/arguments.h"
#include "commands/deadline.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "store/events.h"
#include "store/expiry.h"
#include "types/string.h"

__extension__ typedef __int128 Int128;

typedef struct Request {
    bool is_float;
    bool has_increment;
    int64_t integer_increment;
    long double float_increment;
    Slice lower; /* data is NULL if it is absent. The increment's option decides how these two are read. */
    Slice upper;
    bool saturates;
    DeadlineForm form;
    Slice time;
    bool removes_deadline;
    bool spares_deadline; /* ENX */
} Request;

/* --- Arguments --- */

static bool parseIncrement(Client *client, Slice text, Request *request) {
    if (!request->is_float) {
        return argumentInt64(client, text, &request->integer_increment,
                             "ERR Increment is not an integer or out of range");
    }
    if (!argumentLongDouble(client, text, &request->float_increment, "ERR Increment is not a valid float")) {
        return false;
    }
    if (!isfinite(request->float_increment)) {
        replyError(client, "ERR BYFLOAT increment cannot be Infinity");
        return false;
    }
    return true;
}

/* Each returns false if the word is not its option, or repeats or contradicts an earlier one. */
static bool takeFlag(Slice word, Request *request) {
    bool *flag = NULL;
    if (sliceIs(word, "saturate")) {
        flag = &request->saturates;
    } else if (sliceIs(word, "enx") && !request->removes_deadline) {
        flag = &request->spares_deadline;
    } else if (sliceIs(word, "persist") && request->form == DEADLINE_NONE && !request->spares_deadline) {
        flag = &request->removes_deadline;
    }
    if (flag == NULL || *flag) {
        return false;
    }
    *flag = true;
    return true;
}

static bool takeText(Slice word, Slice text, Request *request) {
    DeadlineForm form = deadlineFormOf(word);
    if (sliceIs(word, "lbound") && request->lower.data == NULL) {
        request->lower = text;
    } else if (sliceIs(word, "ubound") && request->upper.data == NULL) {
        request->upper = text;
    } else if (form != DEADLINE_NONE && request->form == DEADLINE_NONE && !request->removes_deadline) {
        request->form = form;
        request->time = text;
    } else {
        return false;
    }
    return true;
}

static bool parseRequest(Client *client, Request *request) {
    for (size_t i = 2; i < client->argc; i++) {
        Slice word = client->argv[i];
        if (takeFlag(word, request)) {
            continue;
        }
        bool has_text = ++i < client->argc;
        if (has_text && !request->has_increment && (sliceIs(word, "byint") || sliceIs(word, "byfloat"))) {
            request->has_increment = true;
            request->is_float = sliceIs(word, "byfloat");
            if (!parseIncrement(client, client->argv[i], request)) {
                return false;
            }
        } else if (!has_text || !takeText(word, client->argv[i], request)) {
            replySyntaxError(client);
            return false;
        }
    }
    return true;
}

/* --- What both kinds of number share --- */

typedef struct Counter {
    Object *object;   /* NULL if the key is missing */
    int64_t deadline; /* the one that the request gives, or NO_DEADLINE */
} Counter;

/* The checks that follow the reading of the bounds. */
static bool findCounter(Client *client, const Request *request, bool are_bounds_crossed, Counter *counter) {
    counter->deadline = NO_DEADLINE;
    if (are_bounds_crossed) {
        replyError(client, "ERR LBOUND can't be greater than UBOUND");
        return false;
    }
    if (request->form == DEADLINE_NONE && request->spares_deadline) {
        replyError(client, "ERR ENX flag requires an expiration");
        return false;
    }
    return (request->form == DEADLINE_NONE ||
            deadlineParse(client, request->time, request->form, true, &counter->deadline)) &&
           lookupForWrite(client, client->argv[1], OBJECT_STRING, &counter->object);
}

static void storeCounter(Client *client, const Request *request, Counter counter, Slice text) {
    Slice key = client->argv[1];
    int64_t old = counter.object != NULL ? objectDeadline(counter.object) : NO_DEADLINE;
    bool sets_deadline = counter.deadline != NO_DEADLINE && !(request->spares_deadline && old != NO_DEADLINE);
    if (sets_deadline && expiryDeadlineHasPassed(counter.deadline)) {
        if (counter.object != NULL) {
            deadlineApply(client, key, counter.object, counter.deadline);
        }
        return;
    }
    int64_t deadline = sets_deadline ? counter.deadline : request->removes_deadline ? NO_DEADLINE : old;
    dbSetString(client->db, key, text, deadline);
    dbKeyChanged(client->db, key, NOTIFY_STRING, request->is_float ? "incrbyfloat" : "incrby");
    if (sets_deadline || deadline != old) {
        dbNotify(client->db, key, NOTIFY_GENERIC, sets_deadline ? "expire" : "persist");
    }
    propagateSet(client, key, text, deadline);
}

/* --- Whole numbers --- */

static void incrementInteger(Client *client, const Request *request) {
    int64_t lower = INT64_MIN;
    int64_t upper = INT64_MAX;
    int64_t value = 0;
    Counter counter;
    if ((request->lower.data != NULL &&
         !argumentInt64(client, request->lower, &lower, "ERR LBOUND is not an integer or out of range")) ||
        (request->upper.data != NULL &&
         !argumentInt64(client, request->upper, &upper, "ERR UBOUND is not an integer or out of range")) ||
        !findCounter(client, request, lower > upper, &counter) ||
        (counter.object != NULL && !argumentInt64(client, stringValue(counter.object), &value, NULL))) {
        return;
    }
    Int128 sum = (Int128)value + request->integer_increment;
    int64_t bounded = sum < lower ? lower : sum > upper ? upper : (int64_t)sum;
    int64_t step = 0;
    if (bounded == sum || request->saturates) {
        if (__builtin_sub_overflow(bounded, value, &step)) {
            replyError(client, "ERR applied increment would overflow");
            return;
        }
        value = bounded;
        char digits[INT64_TEXT_SIZE];
        storeCounter(client, request, counter, (Slice){digits, formatInt64(digits, value)});
    }
    replyArray(client, 2);
    replyInteger(client, value);
    replyInteger(client, step);
}

/* --- Floating-point numbers --- */

/* With all its digits, which a double may not have. */
static void replyLongDouble(Client *client, long double value) {
    char digits[LONG_DOUBLE_TEXT_SIZE];
    Slice text = {digits, formatLongDouble(digits, value)};
    if (client->protocol == 2) {
        replyBulk(client, text);
        return;
    }
    replyRaw(client, SLICE(","));
    replyRaw(client, text);
    replyRaw(client, SLICE("\r\n"));
}

static void incrementFloat(Client *client, const Request *request) {
    long double lower = -LDBL_MAX;
    long double upper = LDBL_MAX;
    long double value = 0;
    Counter counter;
    if ((request->lower.data != NULL &&
         !argumentLongDouble(client, request->lower, &lower, "ERR LBOUND is not a valid float")) ||
        (request->upper.data != NULL &&
         !argumentLongDouble(client, request->upper, &upper, "ERR UBOUND is not a valid float")) ||
        !findCounter(client, request, lower > upper, &counter) ||
        (counter.object != NULL && !argumentLongDouble(client, stringValue(counter.object), &value, NULL))) {
        return;
    }
    if (!isfinite(value)) {
        replyError(client, "ERR value cannot be Infinity");
        return;
    }
    long double sum = value + request->float_increment;
    long double bounded = sum < lower ? lower : sum > upper ? upper : sum;
    long double step = 0;
    if ((bounded == sum && isfinite(sum)) || request->saturates) {
        step = bounded - value;
        if (!isfinite(step)) {
            replyError(client, "ERR applied increment would be Infinity");
            return;
        }
        value = bounded;
        char digits[LONG_DOUBLE_TEXT_SIZE];
        storeCounter(client, request, counter, (Slice){digits, formatLongDouble(digits, value)});
    }
    replyArray(client, 2);
    replyLongDouble(client, value);
    replyLongDouble(client, step);
}

static void increxCommand(Client *client) {
    Request request = {.integer_increment = 1};
    if (!parseRequest(client, &request)) {
        return;
    }
    if (request.is_float) {
        incrementFloat(client, &request);
    } else {
        incrementInteger(client, &request);
    }
}

static const Command commands[] = {
    {"increx", increxCommand, -2, CMD_WRITE | CMD_DENYOOM | CMD_FAST,
     .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_UPDATE)}, .since = "8.8.0",
     .syntax = "key [BYINT integer:integer|BYFLOAT float:double] [LBOUND lowerbound] [UBOUND upperbound] "
               "[SATURATE] [" DEADLINE_SYNTAX "|PERSIST] [ENX]",
     .summary = "Adds to a counter within bounds, and gives its value and the step that was applied."},
};

const CommandFamily bounded_counter_commands = {"string", ACL_STRING, commands, COUNT_OF(commands)};
