/* Places on a spherical Earth, stored as sorted set scores.
 *
 * A score interleaves 26 bits of longitude (odd bits) and 26 of latitude (even bits), as in Redis. Every cell
 * of every coarser grid is therefore one range of scores. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    GEO_HASH_LENGTH = 11,
    GEO_COVER_MAX = 16,
};

/* Degrees. */
typedef struct {
    double longitude;
    double latitude;
} GeoPoint;

/* A circle, a box or a polygon. Lengths are metres. */
typedef struct {
    GeoPoint center;
    bool is_box;
    double half_width; /* both are the radius of a circle */
    double half_height;
    GeoPoint *vertices; /* NULL unless it is a polygon, whose edges are straight in degrees */
    size_t vertex_count;
} GeoArea;

/* Scores from `first` up to but not including `end`. */
typedef struct {
    double first;
    double end;
} GeoScoreRange;

bool geoIsValid(GeoPoint point);

/* The point must be valid. */
double geoEncode(GeoPoint point);

/* The middle of the score's cell. Any score gives some valid point. */
GeoPoint geoDecode(double score);

/* The standard base 32 geohash, without a terminating NUL. */
void geoFormatHash(GeoPoint point, char out[GEO_HASH_LENGTH]);

double geoDistance(GeoPoint from, GeoPoint to);

/* The polygon with these vertices, which it borrows. Its centre is their mean on the sphere. */
GeoArea geoPolygon(GeoPoint *vertices, size_t count);

/* If true, *distance is that from the centre. */
bool geoContains(const GeoArea *area, GeoPoint point, double *distance);

/* Disjoint ranges that hold every point of the area, the centre's first. Returns how many. */
size_t geoCover(const GeoArea *area, GeoScoreRange ranges[GEO_COVER_MAX]);
