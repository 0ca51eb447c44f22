/* The CLIENT subcommands of client-side caching. */
#include "pubsub/tracking.h"
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "pubsub/broadcast.h"

typedef struct {
    TrackingMode mode;
    Slice *prefixes;
    size_t prefix_count;
} TrackingRequest;

static bool parseRedirect(Client *client, Slice text, TrackingMode *mode) {
    if (mode->redirect_id != 0) {
        replyError(client, "ERR A client can only redirect to a single other client");
        return false;
    }
    int64_t id;
    if (!argumentInt64(client, text, &id, NULL)) {
        return false;
    }
    if (clientById((uint64_t)id) == NULL) {
        replyError(client, "ERR The client ID you want redirect to does not exist");
        return false;
    }
    mode->redirect_id = (uint64_t)id;
    return true;
}

static bool parseTrackingOptions(Client *client, TrackingRequest *request) {
    for (size_t i = 3; i < client->argc; i++) {
        Slice word = client->argv[i];
        bool has_value = i + 1 < client->argc;
        if (has_value && sliceIs(word, "redirect")) {
            if (!parseRedirect(client, client->argv[++i], &request->mode)) {
                return false;
            }
        } else if (has_value && sliceIs(word, "prefix")) {
            request->prefixes[request->prefix_count++] = client->argv[++i];
        } else if (sliceIs(word, "bcast")) {
            request->mode.is_broadcast = true;
        } else if (sliceIs(word, "optin")) {
            request->mode.is_opt_in = true;
        } else if (sliceIs(word, "optout")) {
            request->mode.is_opt_out = true;
        } else if (sliceIs(word, "noloop")) {
            request->mode.ignores_own_changes = true;
        } else {
            replySyntaxError(client);
            return false;
        }
    }
    return true;
}

/* `current` is NULL if tracking is off. Returns NULL if the request makes sense. */
static const char *conflictOf(const TrackingRequest *request, const Tracking *current) {
    TrackingMode mode = request->mode;
    if (!mode.is_broadcast && request->prefix_count > 0) {
        return "PREFIX option requires BCAST mode to be enabled";
    }
    if (current != NULL && current->mode.is_broadcast != mode.is_broadcast) {
        return "You can't switch BCAST mode on/off before disabling tracking for this client, and then "
               "re-enabling it with a different mode.";
    }
    if (mode.is_broadcast && (mode.is_opt_in || mode.is_opt_out)) {
        return "OPTIN and OPTOUT are not compatible with BCAST";
    }
    if (mode.is_opt_in && mode.is_opt_out) {
        return "You can't specify both OPTIN mode and OPTOUT mode";
    }
    if (current != NULL &&
        ((mode.is_opt_in && current->mode.is_opt_out) || (mode.is_opt_out && current->mode.is_opt_in))) {
        return "You can't switch OPTIN/OPTOUT mode before disabling tracking for this client, and then "
               "re-enabling it with a different mode.";
    }
    return NULL;
}

/* Among names that do not overlap each other, only a prefix's two neighbours can overlap it. */
static const NameNode *findOverlap(const NameTree *names, Slice prefix) {
    const NameNode *before = nameTreeFloor(names, prefix);
    if (before != NULL && sliceStartsWith(prefix, before->name)) {
        return before;
    }
    const NameNode *after = nameTreeNext(names, before);
    return after != NULL && sliceStartsWith(after->name, prefix) ? after : NULL;
}

static void replyOverlap(Client *client, Slice prefix, const char *which, Slice other) {
    replyError(
        client,
        "ERR Prefix '%.*s' overlaps with %s prefix '%.*s'. Prefixes for a single client must not overlap.",
        SLICE_FORMAT(prefix), which, SLICE_FORMAT(other));
}

/* `provided` holds the request's earlier prefixes. */
static bool checkPrefix(Client *client, Slice prefix, const NameTree *provided) {
    const NameNode *other =
        client->tracking != NULL ? findOverlap(&client->tracking->prefixes, prefix) : NULL;
    if (other != NULL) {
        replyOverlap(client, prefix, "an existing", other->name);
        return false;
    }
    other = findOverlap(provided, prefix);
    if (other != NULL) {
        replyOverlap(client, other->name, "another provided", prefix);
    }
    return other == NULL;
}

static bool checkPrefixes(Client *client, const TrackingRequest *request) {
    NameNode *nodes = memAlloc((request->prefix_count + 1) * sizeof(NameNode));
    NameTree provided = {0};
    size_t checked = 0;
    for (; checked < request->prefix_count && checkPrefix(client, request->prefixes[checked], &provided);
         checked++) {
        nodes[checked].name = request->prefixes[checked];
        nameTreeInsert(&provided, &nodes[checked]);
    }
    memFree(nodes);
    return checked == request->prefix_count;
}

static void turnTrackingOn(Client *client, const TrackingRequest *request) {
    const char *conflict = conflictOf(request, client->tracking);
    if (conflict != NULL) {
        replyError(client, "ERR %s", conflict);
        return;
    }
    if (!checkPrefixes(client, request)) {
        return;
    }
    trackingStart(client, request->mode);
    if (request->mode.is_broadcast && request->prefix_count == 0) {
        broadcastAddPrefix(client->tracking, SLICE(""));
    }
    for (size_t i = 0; i < request->prefix_count; i++) {
        broadcastAddPrefix(client->tracking, request->prefixes[i]);
    }
    replyOk(client);
}

static void clientTrackingCommand(Client *client) {
    TrackingRequest request = {.prefixes = memAlloc(client->argc / 2 * sizeof(Slice))};
    if (parseTrackingOptions(client, &request)) {
        if (sliceIs(client->argv[2], "on")) {
            turnTrackingOn(client, &request);
        } else if (sliceIs(client->argv[2], "off")) {
            trackingStop(client);
            replyOk(client);
        } else {
            replySyntaxError(client);
        }
    }
    memFree(request.prefixes);
}

static void clientCachingCommand(Client *client) {
    Tracking *tracker = client->tracking;
    bool is_yes = sliceIs(client->argv[2], "yes");
    if (tracker == NULL) {
        replyError(client, "ERR CLIENT CACHING can be called only when the client is in tracking mode with "
                           "OPTIN or OPTOUT mode enabled");
    } else if (!is_yes && !sliceIs(client->argv[2], "no")) {
        replySyntaxError(client);
    } else if (is_yes ? !tracker->mode.is_opt_in : !tracker->mode.is_opt_out) {
        replyError(client, "ERR CLIENT CACHING %s is only valid when tracking is enabled in %s mode.",
                   is_yes ? "YES" : "NO", is_yes ? "OPTIN" : "OPTOUT");
    } else {
        tracker->has_caching_exception = true;
        replyOk(client);
    }
}

static void clientGetredirCommand(Client *client) {
    replyInteger(client, client->tracking != NULL ? (int64_t)client->tracking->mode.redirect_id : -1);
}

static void replyTrackingFlags(Client *client, const Tracking *tracker) {
    const struct {
        bool is_set;
        const char *name;
    } flags[] = {
        {true, client->tracking != NULL ? "on" : "off"},
        {tracker->mode.is_broadcast, "bcast"},
        {tracker->mode.is_opt_in, "optin"},
        {tracker->mode.is_opt_in && tracker->has_caching_exception, "caching-yes"},
        {tracker->mode.is_opt_out, "optout"},
        {tracker->mode.is_opt_out && tracker->has_caching_exception, "caching-no"},
        {tracker->mode.ignores_own_changes, "noloop"},
        {tracker->is_redirect_broken, "broken_redirect"},
    };
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        if (flags[i].is_set) {
            replyBulkText(client, flags[i].name);
            count++;
        }
    }
    replySetAt(client, mark, count);
}

static void clientTrackinginfoCommand(Client *client) {
    static const Tracking off = {0};
    const Tracking *tracker = client->tracking != NULL ? client->tracking : &off;
    replyMap(client, 3);
    replyBulkText(client, "flags");
    replyTrackingFlags(client, tracker);
    replyBulkText(client, "redirect");
    clientGetredirCommand(client);
    replyBulkText(client, "prefixes");
    replyArray(client, tracker->prefixes.count);
    const NameNode *prefix = NULL;
    while ((prefix = nameTreeNext(&tracker->prefixes, prefix)) != NULL) {
        replyBulk(client, prefix->name);
    }
}

enum {
    TRACKING_FLAGS = CMD_NOSCRIPT | CMD_LOADING | CMD_STALE
};

static const Command commands[] = {
    {"client|tracking", clientTrackingCommand, -3, TRACKING_FLAGS, .since = "6.0.0",
     .syntax = "<ON|OFF> [REDIRECT client-id:integer] [PREFIX prefix]... [BCAST] [OPTIN] [OPTOUT] [NOLOOP]",
     .summary = "Asks to be told when keys that this client caches have changed."},
    {"client|caching", clientCachingCommand, 3, TRACKING_FLAGS, .since = "6.0.0", .syntax = "<YES|NO>",
     .summary = "Says whether the client will cache what its next command reads."},
    {"client|getredir", clientGetredirCommand, 2, TRACKING_FLAGS, .since = "6.0.0",
     .summary = "Gives the ID of the client that receives this one's invalidations."},
    {"client|trackinginfo", clientTrackinginfoCommand, 2, TRACKING_FLAGS, .since = "6.2.0",
     .summary = "Describes how this client's keys are tracked."},
};

const CommandFamily client_tracking_commands = {"connection", ACL_CONNECTION, commands, COUNT_OF(commands)};
