#include "commands/deadline.h"

#include "commands/arguments.h"
#include "config/settings/memory.h"
#include "dispatch/call.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"
#include "store/events.h"
#include "store/expiry.h"

DeadlineForm deadlineFormOf(Slice word) {
    static const char *const words[] = {
        [DEADLINE_IN_SECONDS] = "ex",
        [DEADLINE_IN_MILLISECONDS] = "px",
        [DEADLINE_AT_SECOND] = "exat",
        [DEADLINE_AT_MILLISECOND] = "pxat",
    };
    for (size_t form = DEADLINE_IN_SECONDS; form < COUNT_OF(words); form++) {
        if (sliceIs(word, words[form])) {
            return (DeadlineForm)form;
        }
    }
    return DEADLINE_NONE;
}

bool deadlineFormMayFollow(DeadlineForm form, DeadlineForm earlier) {
    /* Where a client repeated EX, Redis and Valkey log only the last as PXAT, and leave the others. */
    return earlier == DEADLINE_NONE || form == earlier ||
           (form == DEADLINE_AT_MILLISECOND && dispatchHasRunBefore());
}

unsigned deadlineConditionOf(Slice word) {
    static const char *const words[] = {"nx", "xx", "gt", "lt"};
    for (size_t bit = 0; bit < COUNT_OF(words); bit++) {
        if (sliceIs(word, words[bit])) {
            return 1U << bit;
        }
    }
    return 0;
}

const char *deadlineConditionsConflict(unsigned conditions) {
    if ((conditions & IF_NO_DEADLINE) && conditions != IF_NO_DEADLINE) {
        return "ERR NX and XX, GT or LT options at the same time are not compatible";
    }
    if ((conditions & IF_LATER) && (conditions & IF_SOONER)) {
        return "ERR GT and LT options at the same time are not compatible";
    }
    return NULL;
}

bool deadlineConditionsHold(unsigned conditions, int64_t old, int64_t deadline) {
    unsigned facts = IF_NO_DEADLINE | IF_SOONER;
    if (old != NO_DEADLINE) {
        facts = IF_SOME_DEADLINE | (deadline > old ? IF_LATER : 0U) | (deadline < old ? IF_SOONER : 0U);
    }
    return (conditions & ~facts) == 0;
}

bool deadlineParse(Client *client, Slice text, DeadlineForm form, bool must_be_positive, int64_t *deadline) {
    int64_t amount;
    if (!argumentInt64(client, text, &amount, NULL)) {
        return false;
    }
    int64_t unit = form == DEADLINE_IN_SECONDS || form == DEADLINE_AT_SECOND ? 1000 : 1;
    int64_t base = form == DEADLINE_IN_SECONDS || form == DEADLINE_IN_MILLISECONDS ? clockNow() : 0;
    if ((must_be_positive && amount <= 0) || __builtin_mul_overflow(amount, unit, deadline) ||
        __builtin_add_overflow(*deadline, base, deadline)) {
        replyError(client, "ERR invalid expire time in '%s' command", client->command->name);
        return false;
    }
    return true;
}

void deadlineApply(Client *client, Slice key, Object *object, int64_t deadline) {
    if (expiryDeadlineHasPassed(deadline)) {
        bool is_lazy = memory_settings.lazyfree_lazy_expire;
        dbDeleteWith(client->db, key, is_lazy);
        dbKeyChanged(client->db, key, NOTIFY_GENERIC, "del");
        PROPAGATE_AS(client, is_lazy ? SLICE("UNLINK") : SLICE("DEL"), key);
        return;
    }
    /* A replay or a primary can give any past time, also the one that stands for "none". */
    deadline = deadline < 0 ? 0 : deadline;
    dbSetDeadline(client->db, object, deadline);
    dbKeyChanged(client->db, key, NOTIFY_GENERIC, "expire");
    char digits[INT64_TEXT_SIZE];
    Slice text = {digits, formatInt64(digits, deadline)};
    PROPAGATE_AS(client, SLICE("PEXPIREAT"), key, text);
}

bool deadlineRemove(Client *client, Slice key, Object *object) {
    if (objectDeadline(object) == NO_DEADLINE) {
        return false;
    }
    dbSetDeadline(client->db, object, NO_DEADLINE);
    dbKeyChanged(client->db, key, NOTIFY_GENERIC, "persist");
    PROPAGATE_AS(client, SLICE("PERSIST"), key);
    return true;
}

void propagateSet(Client *client, Slice key, Slice value, int64_t deadline) {
    if (deadline == NO_DEADLINE) {
        PROPAGATE_AS(client, SLICE("SET"), key, value);
        return;
    }
    char digits[INT64_TEXT_SIZE];
    Slice text = {digits, formatInt64(digits, deadline)};
    PROPAGATE_AS(client, SLICE("SET"), key, value, SLICE("PXAT"), text);
}
