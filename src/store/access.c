#include "store/access.h"

#include "base/random.h"
#include "config/settings/memory.h"
#include "os/clock.h"

enum {
    SECONDS_MASK = (1 << OBJECT_ACCESS_BITS) - 1,
    COUNTER_BITS = 8,
    COUNTER_MAX = (1 << COUNTER_BITS) - 1,
    MINUTES_MASK = SECONDS_MASK >> COUNTER_BITS,
    /* A new key gets the chance to be used before it is evicted. */
    INITIAL_COUNTER = 5,
};

bool access_is_untouched;
static bool access_is_frozen;

void accessFreeze(bool is_frozen) {
    access_is_frozen = is_frozen;
}

static bool countsFrequency(void) {
    return maxmemoryPolicyIsLfu(memory_settings.maxmemory_policy);
}

static uint32_t secondsNow(void) {
    return (uint32_t)((uint64_t)clockNow() / 1000) & SECONDS_MASK;
}

static uint32_t minutesNow(void) {
    return (uint32_t)((uint64_t)clockNow() / 60000) & MINUTES_MASK;
}

static void storeCounter(Object *object, unsigned counter) {
    objectSetAccess(object, minutesNow() << COUNTER_BITS | counter);
}

void accessInit(Object *object) {
    if (countsFrequency()) {
        storeCounter(object, INITIAL_COUNTER);
    } else {
        objectSetAccess(object, secondsNow());
    }
}

unsigned accessFrequency(const Object *object) {
    uint32_t access = objectAccess(object);
    unsigned counter = access & COUNTER_MAX;
    unsigned idle_minutes = (minutesNow() - (access >> COUNTER_BITS)) & MINUTES_MASK;
    unsigned decay =
        memory_settings.lfu_decay_time > 0 ? idle_minutes / (unsigned)memory_settings.lfu_decay_time : 0;
    return decay < counter ? counter - decay : 0;
}

/* The higher the counter, the less likely one more use is to raise it. */
static unsigned countUse(unsigned counter) {
    uint64_t height = counter > INITIAL_COUNTER ? counter - INITIAL_COUNTER : 0;
    bool rises =
        counter < COUNTER_MAX && randomBelow(height * (uint64_t)memory_settings.lfu_log_factor + 1) == 0;
    return counter + rises;
}

void accessTouch(Object *object) {
    if (access_is_untouched || access_is_frozen) {
        return;
    }
    if (countsFrequency()) {
        storeCounter(object, countUse(accessFrequency(object)));
    } else if (!maxmemoryPolicyIsLrm(memory_settings.maxmemory_policy)) {
        objectSetAccess(object, secondsNow());
    }
}

int64_t accessIdleSeconds(const Object *object) {
    return (secondsNow() - objectAccess(object)) & SECONDS_MASK;
}

void accessSetIdleSeconds(Object *object, int64_t seconds) {
    if (!countsFrequency()) {
        uint32_t idle = seconds < SECONDS_MASK ? (uint32_t)seconds : SECONDS_MASK;
        objectSetAccess(object, (secondsNow() - idle) & SECONDS_MASK);
    }
}

void accessSetFrequency(Object *object, unsigned frequency) {
    if (countsFrequency()) {
        storeCounter(object, frequency < COUNTER_MAX ? frequency : COUNTER_MAX);
    }
}
