/* What the server owes at each step of a recording.
 *
 * That follows from the versions that its clients have learnt of (witness.h), and from the scenario's words:
 *
 *   promise NAME       The promise for the versions from here on. The first one also covers the start.
 *   promise-all NAME   The same, and for all that has been acknowledged or shown so far.
 *   acknowledged       The newest version has been acknowledged, as by a replica to its primary.
 *   mark               Remembers the newest version.
 *   durable            That version is on the disk, as after SAVE or WAITAOF. */
#pragma once

#include "recording.h"

/* The strongest comes first. */
typedef enum Promise {
    PROMISE_ALWAYS,
    PROMISE_EVERYSEC,
    PROMISE_NO,
    PROMISE_NOTHING,   /* the log is being turned on or off */
    PROMISE_SNAPSHOTS, /* likewise nothing, and a recovery runs with appendonly no */
    PROMISE_COUNT,
} Promise;

/* The oldest versions that may come back. */
typedef struct Debt {
    Promise promise;
    uint64_t after_kill;
    uint64_t after_power_cut;
} Debt;

typedef struct Ledger {
    Buffer versions; /* of Version */
    Buffer debts;    /* of Debt, one for each step */
} Ledger;

Ledger ledgerRead(const Recording *recording);
void ledgerFree(Ledger *ledger);

Debt ledgerDebtAfter(const Ledger *ledger, const Event *event);

/* Finds the newest version with that data, up to a step. The first counts from the beginning. Returns false
 * if the data never was like that. */
bool ledgerFindVersion(const Ledger *ledger, uint64_t fingerprint, uint64_t last_step, uint64_t *version);

const char *promiseName(Promise promise);
