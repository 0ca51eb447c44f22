#include "dispatch/serve.h"

#include "alloc/alloc.h"
#include "config/settings/net.h"
#include "dispatch/call.h"
#include "dispatch/lookahead.h"
#include "net/input.h"
#include "net/reply.h"
#include "os/log.h"

enum {
    UNAUTHENTICATED_ARGUMENTS = 10,
    UNAUTHENTICATED_BULK = 16384,
    /* Each takes a Slice while its request runs, which is more than a short one takes in the input. */
    MOST_ARGUMENTS = 10000000,
};

/* A long job in one lookahead goes on serving other clients, whose requests gather in the next level. */
typedef struct Level {
    Lookahead lookahead;
    size_t running; /* the request in progress */
    size_t end;     /* the requests from here on were given back to their clients */
    struct Level *outer;
    struct Level *inner;
} Level;

static Level outermost;
static Level *gathering = &outermost;

static bool mayRun(const Client *client) {
    return !(client->flags & (CLIENT_BLOCKED | CLIENT_POSTPONED | CLIENT_CLOSING | CLIENT_CLOSE_AFTER_REPLY));
}

/* A request that cannot run stays in the input, to be parsed again when the client is resumed. */
static void runRequests(Level *level) {
    const Lookahead *lookahead = &level->lookahead;
    level->end = lookahead->count;
    for (size_t i = 0; i < level->end; i++) {
        const ParsedRequest *request = &lookahead->requests[i];
        level->running = i;
        Client *client = request->client;
        bool is_next = request->bytes.data == client->input.bytes.data + client->input.executed;
        if (is_next && mayRun(client) && lookaheadDispatch(lookahead, request)) {
            client->input.executed += request->bytes.length;
        } else {
            client->input.progress = (RespProgress){0};
        }
        if (i + 1 == level->end || lookahead->requests[i + 1].client != client) {
            client->flags &= ~(unsigned)CLIENT_IN_LOOKAHEAD;
            inputCompact(client);
        }
    }
}

/* Clients that were gathered behind a long job would otherwise get no answer until it ends. */
static void giveBackWaiting(Level *level) {
    const ParsedRequest *requests = level->lookahead.requests;
    for (; requests[level->end - 1].client != requests[level->running].client; level->end--) {
        Client *client = requests[level->end - 1].client;
        client->flags &= ~(unsigned)CLIENT_IN_LOOKAHEAD;
        client->input.progress = (RespProgress){0};
        inputResume(client);
    }
}

void serveGathered(void) {
    Level *level = gathering;
    if (level->outer != NULL) {
        giveBackWaiting(level->outer);
    }
    if (level->lookahead.count == 0) {
        return;
    }
    if (level->inner == NULL) {
        level->inner = memAllocZeroed(sizeof(Level));
        level->inner->outer = level;
    }
    gathering = level->inner;
    lookaheadPrefetch(&level->lookahead);
    dispatchStartTiming();
    runRequests(level);
    lookaheadClear(&level->lookahead);
    gathering = level;
}

static RespLimits limitsOf(const Client *client) {
    if (client->flags & CLIENT_NEEDS_AUTH) {
        return (RespLimits){UNAUTHENTICATED_BULK, UNAUTHENTICATED_ARGUMENTS, true};
    }
    if (client->kind == CLIENT_PRIMARY) {
        return (RespLimits){INT64_MAX, SIZE_MAX, false};
    }
    return (RespLimits){net_settings.proto_max_bulk_len, MOST_ARGUMENTS, false};
}

static void refuseInput(Client *client, const char *cause) {
    serverLog(client->kind == CLIENT_PRIMARY ? LEVEL_WARNING : LEVEL_VERBOSE,
              "Protocol error (%s) from client %llu", cause, (unsigned long long)client->id);
    if (client->kind == CLIENT_NORMAL) {
        replyError(client, "ERR Protocol error: %s", cause);
    }
    clientCloseAfterReply(client);
}

static void serveKeeping(Client *client) {
    unsigned was_pinned = client->flags & CLIENT_PINNED;
    client->flags |= CLIENT_PINNED;
    serveGathered();
    client->flags = (client->flags & ~(unsigned)CLIENT_PINNED) | was_pinned;
}

static void gatherRequests(Client *client) {
    while (mayRun(client) && client->input.executed < client->input.bytes.length) {
        Lookahead *lookahead = &gathering->lookahead;
        const ClientInput *input = &client->input;
        Slice rest = {input->bytes.data + input->executed, input->bytes.length - input->executed};
        RespLimits limits = limitsOf(client);
        size_t before = lookahead->count;
        RespStatus status = lookaheadFill(lookahead, client, &rest, &limits, false);
        if (lookahead->count > before) {
            client->flags |= CLIENT_IN_LOOKAHEAD;
        } else if (status == RESP_INVALID) {
            refuseInput(client, lookahead->error);
        }
        if (status == RESP_INCOMPLETE) {
            return;
        }
        /* What looked invalid is parsed again afterwards: an AUTH before it may lift the limits. */
        serveKeeping(client);
    }
}

void serveInit(void) {
    inputSetHandler(gatherRequests);
}
