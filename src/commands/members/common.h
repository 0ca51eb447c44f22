/* What set and hash commands share. The key is argument 1. */
#pragma once

#include "net/client.h"
#include "store/fields.h"

typedef enum {
    PART_NAME = 1 << 0,
    PART_VALUE = 1 << 1,
    PART_BOTH = PART_NAME | PART_VALUE
} MemberParts;

/* Replies with those parts of every member that is not due, without a header. */
void replyMembers(Client *client, const Object *object, MemberParts parts);

/* SCARD and HLEN. */
void replyMemberCount(Client *client, ObjectType type);
/* SRANDMEMBER and HRANDFIELD, without a count and with one. A negative count allows repeats. */
void replyRandomMember(Client *client, ObjectType type);
void replyRandomMembers(Client *client, ObjectType type, int64_t count, MemberParts parts);
/* SSCAN and HSCAN. */
void scanMembers(Client *client, ObjectType type);
/* SREM and HDEL. */
void removeMembers(Client *client, ObjectType type, const char *event);

/* Before a command uses these fields of a hash, which may be NULL: see fieldsExpireNamed. */
Object *expireNamedFields(Client *client, Object *hash, FieldNames names);
static inline Object *withoutDueFields(Client *client, Object *hash, FieldNames names) {
    return hash && objectIsTimedHash(hash) ? expireNamedFields(client, hash, names) : hash;
}

static inline Object *createHashIfMissing(Client *client, Object *hash) {
    return hash ? hash : dbAdd(client->db, client->argv[1], hashCreate());
}

/* Null if `field` is. */
void replyFieldValue(Client *client, const HashField *field);

/* Announces that members were removed, and deletes the key if they were the last. */
void membersShrank(Db *db, Slice key, const Object *object, const char *event);

/* Command.prefetch for commands whose arguments after the key are names, or names and values in turn. */
bool prefetchNames(const Object *object, const Slice *argv, size_t argc, unsigned step);
bool prefetchPairs(const Object *object, const Slice *argv, size_t argc, unsigned step);
