/* What the server owes at each step, read from the replies that it sent.
 *
 * One client makes every write, and follows each with DEBUG DIGEST. Those replies are the versions that the
 * data went through, and a version is acknowledged when its digest is sent. The first is the data that the
 * server started on. The client states its terms through ECHO:
 *
 *   promise:NAME     The promise from here on. The first one also covers the start.
 *   durable:DIGEST   That version is on the disk, as after SAVE or WAITAOF. */
#pragma once

#include "recording.h"
#include "sha/sha.h"

typedef enum Promise {
    PROMISE_ALWAYS,
    PROMISE_EVERYSEC,
    PROMISE_NO,
    PROMISE_NOTHING,   /* the log is being turned on or off */
    PROMISE_SNAPSHOTS, /* likewise nothing, and a recovery runs with appendonly no */
    PROMISE_COUNT,
} Promise;

typedef struct DataDigest {
    char hex[SHA1_HEX_LENGTH + 1];
} DataDigest;

/* The oldest versions that may come back. */
typedef struct Debt {
    Promise promise;
    size_t after_kill;
    size_t after_power_cut;
} Debt;

typedef struct Ledger {
    Buffer versions; /* of Version */
    Buffer debts;    /* of Debt, one for each step */
} Ledger;

Ledger ledgerRead(const Recording *recording);
void ledgerFree(Ledger *ledger);

Debt ledgerDebtAfter(const Ledger *ledger, const Event *event);

/* Returns false if the data never was like that. */
bool ledgerFindVersion(const Ledger *ledger, const DataDigest *digest, size_t *version);

const char *promiseName(Promise promise);
