#include "commands/geo/arguments.h"

#include <math.h>

#include "base/count_of.h"
#include "commands/arguments.h"
#include "net/reply.h"
#include "number/number.h"
#include "types/zset.h"

bool argumentGeoPoint(Client *client, const Slice *words, GeoPoint *point) {
    if (!argumentDouble(client, words[0], &point->longitude, NULL) ||
        !argumentDouble(client, words[1], &point->latitude, NULL)) {
        return false;
    }
    if (!geoIsValid(*point)) {
        replyError(client, "ERR invalid longitude,latitude pair %f,%f", point->longitude, point->latitude);
        return false;
    }
    return true;
}

bool argumentGeoUnit(Client *client, Slice text, double *metres_per_unit) {
    static const struct {
        const char *name;
        double metres;
    } UNITS[] = {{"m", 1}, {"km", 1000}, {"ft", 0.3048}, {"mi", 1609.34}};
    for (size_t i = 0; i < COUNT_OF(UNITS); i++) {
        if (sliceIs(text, UNITS[i].name)) {
            *metres_per_unit = UNITS[i].metres;
            return true;
        }
    }
    replyError(client, "ERR unsupported unit provided. please use M, KM, FT, MI");
    return false;
}

bool geoFindMember(const Object *zset, Slice member, GeoPoint *point) {
    double score;
    if (zset == NULL || !zsetScore(zset, member, &score)) {
        return false;
    }
    *point = geoDecode(score);
    return true;
}

/* A double with 17 decimals, unlike all others. */
static void replyDegrees(Client *client, double degrees) {
    char digits[LONG_DOUBLE_TEXT_SIZE];
    Slice text = {digits, formatLongDouble(digits, degrees)};
    if (client->protocol == 2) {
        replyBulk(client, text);
    } else {
        replyRaw(client, SLICE(","));
        replyRaw(client, text);
        replyRaw(client, SLICE("\r\n"));
    }
}

void replyGeoPoint(Client *client, GeoPoint point) {
    replyArray(client, 2);
    replyDegrees(client, point.longitude);
    replyDegrees(client, point.latitude);
}

void replyGeoDistance(Client *client, double distance) {
    enum {
        DECIMALS = 4,
        SCALE = 10000
    };
    uint64_t scaled = (uint64_t)llrint(distance * SCALE);
    char text[2 * INT64_TEXT_SIZE];
    size_t point = formatUint64(text, scaled / SCALE);
    /* The leading 1 keeps the zeros after it, and the point takes its place. */
    formatUint64(text + point, SCALE + scaled % SCALE);
    text[point] = '.';
    replyBulk(client, (Slice){text, point + 1 + DECIMALS});
}
