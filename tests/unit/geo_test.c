#include <math.h>

#include "check.h"
#include "types/geo.h"

static const double LATITUDE_LIMIT = 85.05112878;

static double randomWithin(double limit) {
    return ((double)(checkRandom() >> 11) / 0x1p52 - 1) * limit;
}

/* Often exactly on an edge of the map, or across the date line. */
static GeoPoint randomNear(GeoPoint center, double degrees) {
    double longitude = center.longitude + randomWithin(degrees * 3);
    longitude = checkRandomBelow(4) == 0 ? fmax(-180, fmin(longitude, 180)) : remainder(longitude, 360);
    return (GeoPoint){longitude,
                      fmax(-LATITUDE_LIMIT, fmin(center.latitude + randomWithin(degrees), LATITUDE_LIMIT))};
}

static void scoresKeepPlacesToHalfAMetre(void) {
    for (int i = 0; i < 20000; i++) {
        GeoPoint point = randomNear((GeoPoint){0, 0}, 90);
        GeoPoint stored = geoDecode(geoEncode(point));
        CHECK(geoIsValid(stored) && geoDistance(point, stored) < 0.5);
    }
    CHECK(geoIsValid(geoDecode(INFINITY)) && geoIsValid(geoDecode(-INFINITY)) && geoIsValid(geoDecode(1e19)));
}

static void theCoverHoldsEachPointOfAnAreaOnce(void) {
    size_t inside = 0;
    for (int i = 0; i < 10000; i++) {
        double metres = pow(10, 3.5 + randomWithin(4.5));
        GeoArea area = {randomNear((GeoPoint){0, 0}, 100), i % 2, metres, metres, NULL, 0};
        area.half_height *= area.is_box ? pow(10, randomWithin(1)) : 1;
        GeoScoreRange ranges[GEO_COVER_MAX];
        size_t count = geoCover(&area, ranges);
        for (int j = 0; j < 60; j++) {
            double score = geoEncode(randomNear(area.center, metres / 100000 * (1 + j % 4)));
            double distance = 0;
            if (!geoContains(&area, geoDecode(score), &distance)) {
                continue;
            }
            size_t holders = 0;
            for (size_t k = 0; k < count; k++) {
                holders += score >= ranges[k].first && score < ranges[k].end;
            }
            CHECK_THAT(holders == 1, "%zu ranges hold %.0f, within %g m of %f,%f", holders, score, metres,
                       area.center.longitude, area.center.latitude);
            inside++;
        }
    }
    CHECK(inside > 50000);
}

int main(void) {
    RUN_TEST(scoresKeepPlacesToHalfAMetre);
    RUN_TEST(theCoverHoldsEachPointOfAnAreaOnce);
    return checkSummary();
}
