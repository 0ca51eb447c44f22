/* The one way out for every change, to the log and to replicas.
 *
 * By default a command that changed something (store/events.h) is propagated as it came. A command whose
 * own words would not replay to the same state gives its effects instead. The effects of one outermost
 * command are handed on together when it ends, inside MULTI and EXEC if there are several. */
#pragma once

#include "net/client.h"

typedef enum PropagateTarget {
    PROPAGATE_LOG = 1 << 0,
    PROPAGATE_REPLICAS = 1 << 1,
    PROPAGATE_ALL = PROPAGATE_LOG | PROPAGATE_REPLICAS,
} PropagateTarget;

enum {
    PROPAGATE_ANY_DB = -1
};

/* Adds an effect in the client's database, and drops the default. The bytes are copied at once. */
void propagateEffect(Client *client, size_t argc, const Slice *argv);

/* The same with a list of slices: PROPAGATE_AS(client, SLICE("DEL"), key). */
#define PROPAGATE_AS(client, ...)                                                                            \
    propagateEffect(client, sizeof((Slice[]){__VA_ARGS__}) / sizeof(Slice), (Slice[]){__VA_ARGS__})

/* Who understands words that Redis 7.2 and the readers of version 1 of our log do not. */
typedef enum NewWords {
    NEW_WORDS_OF_VALKEY, /* Valkey 9.1, and perhaps Redis 8.8 */
    NEW_WORDS_OF_REDIS,  /* Redis 8.8 alone */
} NewWords;

/* Call this before an effect with such a name, option or payload, or in a command that will be propagated as
 * it came with one. Such a reader would pass the effect over, so the log's version is raised for it, and the
 * stream to a Valkey replica ends before words of Redis. Prefer classic words wherever they have the effect.
 */
void propagateNewWords(NewWords words);

/* Is told of NEW_WORDS_OF_REDIS before they reach the stream, also those of a primary or of a replay. */
void propagateOnRedisWords(void (*listener)(void));

/* Drops the default, and adds nothing. */
void propagateNothing(void);

/* Adds an effect beside the default, for some targets, as PUBLISH does for replicas. Outside any command
 * it is handed on at once. */
void propagate(int db_id, size_t argc, const Slice *argv, unsigned targets);

/* The unused part of the buffer in which effects wait for their command's end. */
size_t propagateSpareMemory(void);

/* Limits where the following effects go (a script's set_repl), and returns the old limit. */
unsigned propagateRestrict(unsigned targets);

/* The replicas' sink takes whole RESP commands. Install it only while it wants them; NULL removes it. It
 * gets nothing from a primary's commands, and keeps `*offset` up to date for Client.last_write_offset. */
typedef void (*PropagateSink)(int db_id, const char *bytes, size_t length);
void propagateSetReplicaSink(PropagateSink sink, const uint64_t *offset);

/* For the dispatcher. A unit is an outermost command, and a call is any command within it. Each Begin returns
 * what its End needs to restore. EndUnit returns whether the command itself had an effect on the log. */
typedef struct PropagateUnit {
    unsigned allowed_targets;
    unsigned used_targets;
} PropagateUnit;

PropagateUnit propagateBeginUnit(const Client *client);
bool propagateEndUnit(Client *client, PropagateUnit enclosing);
bool propagateBeginCall(void);
void propagateEndCall(Client *client, bool has_changed, Slice raw, bool enclosing);

void propagateInit(void);
