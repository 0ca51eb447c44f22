/* What the geo commands share. Each function that returns false has replied with the error. */
#pragma once

#include "net/client.h"
#include "types/geo.h"

/* Two words: longitude and latitude. */
bool argumentGeoPoint(Client *client, const Slice *words, GeoPoint *point);
bool argumentGeoUnit(Client *client, Slice text, double *metres_per_unit);

/* `zset` may be NULL. Replies with nothing. */
bool geoFindMember(const Object *zset, Slice member, GeoPoint *point);

void replyGeoPoint(Client *client, GeoPoint point);
void replyGeoDistance(Client *client, double distance);
