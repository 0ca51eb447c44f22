/* Client-side caching: joins trackers to the dispatcher and the store, for as long as there is one. */
#pragma once

#include "pubsub/tracker.h"

void trackingInit(void);

/* If tracking is on already, this changes its options, which must keep `is_broadcast` as it is. */
void trackingStart(Client *client, TrackingMode mode);
void trackingStop(Client *client);

size_t trackingClientCount(void);

void trackingBeforeSleep(void);
void trackingCron(void);
