/* How recently or how often a key is used, in its object's 24 access bits: under an LFU policy, 16 bits of
 * minutes and a logarithmic counter; under any other, seconds. Under an LRM policy only changes count. */
#pragma once

#include "types/object.h"

/* While true, lookups leave the bits alone (CLIENT NO-TOUCH). */
extern bool access_is_untouched;

/* While true they do too, so that a forked child goes on sharing the pages of keys that are only read. */
void accessFreeze(bool is_frozen);

void accessInit(Object *object);
void accessTouch(Object *object);

int64_t accessIdleSeconds(const Object *object);
unsigned accessFrequency(const Object *object);

/* Each has an effect only under the kind of policy that it belongs to. */
void accessSetIdleSeconds(Object *object, int64_t seconds);
void accessSetFrequency(Object *object, unsigned frequency);
