#include "store/recency.h"

#include "base/prefetch.h"

/* A slot holds a ticket above a fingerprint of its key. When two keys with unreleased writes meet in one
 * slot, the fingerprint becomes ANY_KEY. */
enum {
    SLOT_COUNT = 1 << 13,
    FINGERPRINT_BITS = 12,
    FINGERPRINT_MASK = (1 << FINGERPRINT_BITS) - 1,
    ANY_KEY = 0
};

static uint64_t slots[SLOT_COUNT];
static uint64_t open_ticket;
static uint64_t released_ticket;
static uint64_t newest_write;
static uint64_t newest_write_to_all;
static uint64_t dependency;

void recencyAdvance(uint64_t open, uint64_t released) {
    open_ticket = open;
    released_ticket = released;
}

void recencyBegin(uint64_t open, uint64_t released) {
    recencyAdvance(open, released);
    dependency = 0;
}

static uint64_t fingerprintOf(uint64_t key_hash) {
    return (key_hash >> 32) & FINGERPRINT_MASK;
}

static void dependOn(uint64_t ticket) {
    dependency = ticket > dependency ? ticket : dependency;
}

void recencyPrefetch(uint64_t key_hash) {
    prefetch(&slots[key_hash % SLOT_COUNT]);
}

void recencyNoteRead(uint64_t key_hash) {
    if (newest_write <= released_ticket) {
        return;
    }
    uint64_t slot = slots[key_hash % SLOT_COUNT];
    uint64_t fingerprint = slot & FINGERPRINT_MASK;
    bool may_be_this_key = fingerprint == ANY_KEY || fingerprint == fingerprintOf(key_hash);
    dependOn(may_be_this_key ? slot >> FINGERPRINT_BITS : 0);
    dependOn(newest_write_to_all);
}

void recencyNoteWrite(uint64_t key_hash) {
    if (open_ticket <= released_ticket) {
        return;
    }
    uint64_t *slot = &slots[key_hash % SLOT_COUNT];
    uint64_t fingerprint = fingerprintOf(key_hash);
    bool is_shared = *slot >> FINGERPRINT_BITS > released_ticket && (*slot & FINGERPRINT_MASK) != fingerprint;
    *slot = open_ticket << FINGERPRINT_BITS | (is_shared ? ANY_KEY : fingerprint);
    newest_write = open_ticket;
}

void recencyNoteWriteToAll(void) {
    newest_write = open_ticket;
    newest_write_to_all = open_ticket;
}

void recencyNoteReadOfAll(void) {
    dependOn(newest_write);
}

uint64_t recencyDependency(void) {
    return dependency;
}
