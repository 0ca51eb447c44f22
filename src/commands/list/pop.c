/* Commands that take elements off the ends of lists, with or without waiting for them.
 * A woken command simply runs again, and every form is logged as its plain, single-key form. */
#include "commands/arguments.h"
#include "commands/list/common.h"
#include "commands/multi_pop.h"
#include "dispatch/blocking.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "store/events.h"

static const char *popEvent(ListEnd end) {
    return end == LIST_HEAD ? "lpop" : "rpop";
}

static ListIterator iterateFromEnd(const Object *list, ListEnd end) {
    return listIterateFrom(list, end == LIST_HEAD ? 0 : listLength(list) - 1, listOppositeEnd(end));
}

/* Replies with the elements, without a header. The list may be gone afterwards. */
static void popAndReply(Client *client, Slice key, Object *list, ListEnd end, size_t count) {
    replyListElements(client, iterateFromEnd(list, end), count);
    listDrop(list, end, count);
    listShrank(client->db, key, list, popEvent(end));
}

static void pop(Client *client, ListEnd end) {
    if (client->argc > 3) {
        replyArityError(client);
        return;
    }
    bool has_count = client->argc == 3;
    int64_t wanted = 1;
    Object *list;
    if ((has_count && !argumentNonNegative(client, client->argv[2], &wanted, NULL)) ||
        !lookupForWrite(client, client->argv[1], OBJECT_LIST, &list)) {
        return;
    }
    if (!list) {
        (has_count ? replyNullArray : replyNull)(client);
        return;
    }
    size_t count = (size_t)wanted < listLength(list) ? (size_t)wanted : listLength(list);
    if (has_count) {
        replyArray(client, count);
    }
    if (count > 0) {
        popAndReply(client, client->argv[1], list, end, count);
    }
}

static void lpopCommand(Client *client) {
    pop(client, LIST_HEAD);
}

static void rpopCommand(Client *client) {
    pop(client, LIST_TAIL);
}

/* --- Popping from the first of several lists --- */

static void servePop(Client *client, Slice key, Object *list, Pop request) {
    replyArray(client, 2);
    replyBulk(client, key);
    if (request.has_count) {
        replyArray(client, request.count);
    }
    popAndReply(client, key, list, (ListEnd)request.end, request.count);
}

static const Poppable LISTS = {OBJECT_LIST, {"left", "right"}, {"LPOP", "RPOP"}, listLength, servePop};

static void blpopCommand(Client *client) {
    blockingPop(client, &LISTS, LIST_HEAD);
}

static void brpopCommand(Client *client) {
    blockingPop(client, &LISTS, LIST_TAIL);
}

static void lmpopCommand(Client *client) {
    multiPop(client, &LISTS);
}

static void blmpopCommand(Client *client) {
    blockingMultiPop(client, &LISTS);
}

/* --- Moving an element from the list in argument 1 to that in argument 2 --- */

static void transfer(Client *client, Object *source, ListEnd from, Object *destination, ListEnd to) {
    ListIterator iterator = iterateFromEnd(source, from);
    Slice element = SLICE("");
    listNext(&iterator, &element);
    replyBulk(client, element);
    if (source != destination) {
        listPush(destination, to, element);
        listDrop(source, from, 1);
    } else if (from != to) {
        Slice copy = sliceCopy(element);
        listDrop(source, from, 1);
        listPush(source, to, copy);
        sliceFree(copy);
    }
}

typedef enum {
    MOVE_DONE,
    MOVE_REFUSED,
    MOVE_NO_SOURCE /* nothing was replied */
} MoveOutcome;

static MoveOutcome tryMove(Client *client, ListEnd from, ListEnd to) {
    Object *source;
    Object *destination;
    if (!lookupForWrite(client, client->argv[1], OBJECT_LIST, &source)) {
        return MOVE_REFUSED;
    }
    if (!source) {
        return MOVE_NO_SOURCE;
    }
    if (!lookupForWrite(client, client->argv[2], OBJECT_LIST, &destination)) {
        return MOVE_REFUSED;
    }
    if (!destination) {
        destination = dbAdd(client->db, client->argv[2], listCreate());
    }
    transfer(client, source, from, destination, to);
    dbKeyChanged(client->db, client->argv[2], NOTIFY_LIST, listPushEvent(to));
    listShrank(client->db, client->argv[1], source, popEvent(from));
    return MOVE_DONE;
}

/* The timeout is the last argument, and the others are those of the plain command. */
static void moveOrWait(Client *client, ListEnd from, ListEnd to, Slice plain_name) {
    KeyWait wait = {.keys = client->argv + 1, .key_count = 1, .type = OBJECT_LIST};
    if (!argumentTimeoutSeconds(client, client->argv[client->argc - 1], &wait.deadline_ms)) {
        return;
    }
    MoveOutcome outcome = tryMove(client, from, to);
    if (outcome == MOVE_DONE) {
        Slice plain[5] = {plain_name};
        memcpy(plain + 1, client->argv + 1, (client->argc - 2) * sizeof(Slice));
        propagateEffect(client, client->argc - 1, plain);
    } else if (outcome == MOVE_NO_SOURCE && blockIsAllowed(client)) {
        blockOnKeys(client, &wait);
    } else if (outcome == MOVE_NO_SOURCE) {
        replyNull(client);
    }
}

static bool parseMoveEnds(Client *client, ListEnd *from, ListEnd *to) {
    return argumentListEnd(client, client->argv[3], from) && argumentListEnd(client, client->argv[4], to);
}

static void lmoveCommand(Client *client) {
    ListEnd from;
    ListEnd to;
    if (parseMoveEnds(client, &from, &to) && tryMove(client, from, to) == MOVE_NO_SOURCE) {
        replyNull(client);
    }
}

static void rpoplpushCommand(Client *client) {
    if (tryMove(client, LIST_TAIL, LIST_HEAD) == MOVE_NO_SOURCE) {
        replyNull(client);
    }
}

static void blmoveCommand(Client *client) {
    ListEnd from;
    ListEnd to;
    if (parseMoveEnds(client, &from, &to)) {
        moveOrWait(client, from, to, SLICE("LMOVE"));
    }
}

static void brpoplpushCommand(Client *client) {
    moveOrWait(client, LIST_TAIL, LIST_HEAD, SLICE("RPOPLPUSH"));
}

enum {
    MOVE_FLAGS = CMD_WRITE | CMD_DENYOOM,
    POPPED_KEY = KEY_RW | KEY_ACCESS | KEY_DELETE,
    PUSHED_KEY = KEY_RW | KEY_INSERT
};

static const Command commands[] = {
    {"lpop", lpopCommand, -2, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, POPPED_KEY)}, .since = "1.0.0",
     .syntax = "key [count:integer]", .summary = "Takes elements off the head of a list."},
    {"rpop", rpopCommand, -2, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, POPPED_KEY)}, .since = "1.0.0",
     .syntax = "key [count:integer]", .summary = "Takes elements off the tail of a list."},
    {"blpop", blpopCommand, -3, CMD_WRITE | CMD_BLOCKING, .keys = {KEYS_FROM(1, -2, 1, POPPED_KEY)},
     .since = "2.0.0", .syntax = "key... timeout:double",
     .summary = "Takes the head of the first list that exists, waiting for one if need be."},
    {"brpop", brpopCommand, -3, CMD_WRITE | CMD_BLOCKING, .keys = {KEYS_FROM(1, -2, 1, POPPED_KEY)},
     .since = "2.0.0", .syntax = "key... timeout:double",
     .summary = "Takes the tail of the first list that exists, waiting for one if need be."},
    {"lmpop", lmpopCommand, -4, CMD_WRITE, .keys = {KEYS_COUNTED_AT(1, POPPED_KEY)}, .since = "7.0.0",
     .syntax = "numkeys:integer key... <LEFT|RIGHT> [COUNT count:integer]",
     .summary = "Takes elements off one end of the first list that exists."},
    {"blmpop", blmpopCommand, -5, CMD_WRITE | CMD_BLOCKING, .keys = {KEYS_COUNTED_AT(2, POPPED_KEY)},
     .since = "7.0.0", .syntax = "timeout:double numkeys:integer key... <LEFT|RIGHT> [COUNT count:integer]",
     .summary = "As LMPOP, but waits if all the lists are missing."},
    {"lmove", lmoveCommand, 5, MOVE_FLAGS, .keys = {KEY_AT(1, POPPED_KEY), KEY_AT(2, PUSHED_KEY)},
     .since = "6.2.0", .syntax = "source:key destination:key <LEFT|RIGHT> <LEFT|RIGHT>",
     .summary = "Carries an element from an end of one list to an end of another."},
    {"blmove", blmoveCommand, 6, MOVE_FLAGS | CMD_BLOCKING,
     .keys = {KEY_AT(1, POPPED_KEY), KEY_AT(2, PUSHED_KEY)}, .since = "6.2.0",
     .syntax = "source:key destination:key <LEFT|RIGHT> <LEFT|RIGHT> timeout:double",
     .summary = "As LMOVE, but waits if the source is missing."},
    {"rpoplpush", rpoplpushCommand, 3, MOVE_FLAGS, .keys = {KEY_AT(1, POPPED_KEY), KEY_AT(2, PUSHED_KEY)},
     .since = "1.2.0", .syntax = "source:key destination:key", .summary = "The old form of LMOVE RIGHT LEFT.",
     .deprecated_since = "6.2.0", .replaced_by = "LMOVE"},
    {"brpoplpush", brpoplpushCommand, 4, MOVE_FLAGS | CMD_BLOCKING,
     .keys = {KEY_AT(1, POPPED_KEY), KEY_AT(2, PUSHED_KEY)}, .since = "2.2.0",
     .syntax = "source:key destination:key timeout:double", .summary = "The old form of BLMOVE RIGHT LEFT.",
     .deprecated_since = "6.2.0", .replaced_by = "BLMOVE"},
};

const CommandFamily list_pop_commands = {"list", ACL_LIST, commands, COUNT_OF(commands)};
