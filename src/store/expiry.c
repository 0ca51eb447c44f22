#include "store/expiry.h"

#include "config/settings/memory.h"
#include "os/clock.h"
#include "os/latency.h"
#include "store/events.h"
#include "store/fields.h"

enum {
    KEYS_PER_SAMPLE = 128,
    ROUND_BUDGET_US = 1000, /* at the lowest effort */
    LONGEST_ROUND_US = 25000,
    TOLERATED_DUE_PERCENT = 10,
    /* What a round may spend on databases that have little to remove, in keys checked. */
    ROUND_ALLOWANCE = 16 * KEYS_PER_SAMPLE,
    LEAST_SAMPLE_COST = 16,
};

ExpiryStats expiry_stats;
bool expiry_is_suspended;

static unsigned holds;
static bool sweep_is_enabled = true;
static int next_db;
static int64_t broke_off_us; /* when the last round ran out of time; 0 if it did not */

void expirySetHold(ExpiryHold reason, bool is_held) {
    holds = is_held ? holds | reason : holds & ~(unsigned)reason;
}

bool expiryIsHeldFor(ExpiryHold reason) {
    return (holds & reason) != 0;
}

bool expiryIsHeld(void) {
    return holds != 0;
}

void expiryEnableSweep(bool is_enabled) {
    sweep_is_enabled = is_enabled;
}

bool expiryIsDue(const Object *object) {
    return object->has_deadline && objectDeadline(object) < clockNow() && !expiry_is_suspended;
}

int64_t expiryHorizon(void) {
    return expiry_is_suspended ? NOTHING_DUE : clockNow();
}

bool expiryDeadlineHasPassed(int64_t deadline) {
    return deadline <= clockNow() && !expiry_is_suspended;
}

void expiryRemoveDue(Db *db, Object *object, bool is_for_write) {
    if (holds == 0 || is_for_write) {
        expiry_stats.expired_keys++;
        dbRemoveAndAnnounce(db, object, memory_settings.lazyfree_lazy_expire, NOTIFY_EXPIRED, "expired");
    }
}

static double blend(double average, double sample) {
    return average * 0.9 + sample * 0.1;
}

/* Checks the next few keys that have a deadline. Returns whether so many were due that more will be. */
static bool sweepSample(Db *db) {
    void *sample[KEYS_PER_SAMPLE];
    size_t count = hashtableSweep(&db->keys, &db->expiry_position, true, sample, KEYS_PER_SAMPLE);
    if (count == 0) {
        return db->deadline_count > 0;
    }
    size_t due = 0;
    double total_ttl = 0;
    for (size_t i = 0; i < count; i++) {
        if (expiryIsDue(sample[i])) {
            expiryRemoveDue(db, sample[i], false);
            due++;
        } else {
            total_ttl += (double)(objectDeadline(sample[i]) - clockNow());
        }
    }
    if (due < count) {
        double mean = total_ttl / (double)(count - due);
        mean = db->average_ttl == 0 ? mean : blend((double)db->average_ttl, mean);
        db->average_ttl = mean < 0x1p62 ? (int64_t)mean : INT64_MAX;
    }
    expiry_stats.stale_fraction = blend(expiry_stats.stale_fraction, (double)due / (double)count);
    size_t tolerated_percent = (size_t)(TOLERATED_DUE_PERCENT + 1 - memory_settings.active_expire_effort);
    return due * 100 > count * tolerated_percent;
}

/* Keys and fields take turns, so that neither waits for the other. Returns whether the time ran out. */
static bool sweepDatabase(Db *db, int64_t stop_us) {
    for (bool has_keys = true, has_fields = true;;) {
        has_keys = has_keys && db->deadline_count > 0 && sweepSample(db);
        has_fields = has_fields && fieldsSweep(db);
        if (!has_keys && !has_fields) {
            return false;
        }
        if (clockMonotonicMicroseconds() > stop_us) {
            return true;
        }
    }
}

static size_t costOfVisit(const Db *db) {
    if (db->deadline_count == 0) {
        return dbTimedHashCount(db) > 0 ? 2 : 1;
    }
    size_t cost = db->deadline_count + LEAST_SAMPLE_COST;
    return cost < KEYS_PER_SAMPLE ? cost : KEYS_PER_SAMPLE;
}

/* Returns whether the time ran out. Thousands of databases take turns, so that an idle server stays idle. A
 * sweep that is behind visits them all, to get back to the one that it left unfinished. */
static bool sweepUntil(int64_t stop_us) {
    size_t allowance = broke_off_us != 0 ? SIZE_MAX : ROUND_ALLOWANCE;
    size_t spent = 0;
    for (int visited = 0; visited < dbCount() && spent < allowance; visited++) {
        Db *db = dbAt(next_db);
        next_db = (next_db + 1) % dbCount();
        spent += costOfVisit(db);
        if (sweepDatabase(db, stop_us)) {
            return true;
        }
        if (db->deadline_count == 0) {
            db->average_ttl = 0;
        }
    }
    return false;
}

/* A round comes at most once in a turn. When turns are long, a sweep that is behind still gets a quarter of
 * the time, or writers could add keys faster than it removes them. */
static int64_t roundBudget(int64_t now_us) {
    int64_t usual =
        ROUND_BUDGET_US + ROUND_BUDGET_US / 4 * (int64_t)(memory_settings.active_expire_effort - 1);
    int64_t share = broke_off_us != 0 ? (now_us - broke_off_us) / 3 : 0;
    share = share < LONGEST_ROUND_US ? share : LONGEST_ROUND_US;
    return share > usual ? share : usual;
}

bool expirySweep(void) {
    if (holds != 0 || !sweep_is_enabled) {
        return false;
    }
    int64_t start = clockMonotonicMicroseconds();
    bool is_unfinished = sweepUntil(start + roundBudget(start));
    int64_t elapsed = clockMonotonicMicroseconds() - start;
    broke_off_us = is_unfinished ? start + elapsed : 0;
    expiry_stats.time_cap_reached += is_unfinished;
    expiry_stats.sweep_microseconds += (uint64_t)elapsed;
    latencyRecord("expire-cycle", elapsed);
    return is_unfinished;
}

/* Returns whether it removed any. */
static bool sweepTable(Db *db) {
    size_t size = dbSize(db);
    db->expiry_position = 0;
    do {
        (void)sweepSample(db);
    } while (db->expiry_position != 0);
    return dbSize(db) < size;
}

void expirySweepFully(void) {
    for (int id = 0; id < dbCount(); id++) {
        /* A table that shrinks meanwhile can hide keys from the pass. */
        while (dbAt(id)->deadline_count > 0 && sweepTable(dbAt(id))) {
        }
    }
}
