#include "types/geo.h"

#include <math.h>
#include <stdint.h>

enum {
    AXIS_BITS = 26
};

static const double LONGITUDE_LIMIT = 180;
static const double LATITUDE_LIMIT = 85.05112878; /* where the Web Mercator map ends */
static const double EARTH_RADIUS = 6372797.560856;
static const double HALF_EQUATOR = 20037726.37;
static const double RADIANS_PER_DEGREE = M_PI / 180;
static const double MARGIN = 1e-5; /* degrees: a stored point is the middle of its cell */

/* Moves bit n to bit 2n. */
static uint64_t spreadBits(uint32_t value) {
    uint64_t bits = value;
    bits = (bits | bits << 16) & 0x0000ffff0000ffff;
    bits = (bits | bits << 8) & 0x00ff00ff00ff00ff;
    bits = (bits | bits << 4) & 0x0f0f0f0f0f0f0f0f;
    bits = (bits | bits << 2) & 0x3333333333333333;
    return (bits | bits << 1) & 0x5555555555555555;
}

static uint32_t gatherEvenBits(uint64_t bits) {
    bits &= 0x5555555555555555;
    bits = (bits | bits >> 1) & 0x3333333333333333;
    bits = (bits | bits >> 2) & 0x0f0f0f0f0f0f0f0f;
    bits = (bits | bits >> 4) & 0x00ff00ff00ff00ff;
    bits = (bits | bits >> 8) & 0x0000ffff0000ffff;
    return (uint32_t)(bits | bits >> 16);
}

static uint64_t cellNumber(uint32_t column, uint32_t row) {
    return spreadBits(column) << 1 | spreadBits(row);
}

/* Where `degrees` lies on an axis from -limit to limit that has 2^bits cells. */
static double axisPosition(double degrees, double limit, int bits) {
    return (degrees + limit) / (2 * limit) * (double)(1U << bits);
}

static double cellMiddle(uint32_t cell, double limit) {
    double cells = 1U << AXIS_BITS;
    double low = cell / cells * (2 * limit);
    double high = (cell + 1.0) / cells * (2 * limit);
    return fmin(((low - limit) + (high - limit)) / 2, limit);
}

static uint64_t finestCell(GeoPoint point, double latitude_limit) {
    return cellNumber((uint32_t)axisPosition(point.longitude, LONGITUDE_LIMIT, AXIS_BITS),
                      (uint32_t)axisPosition(point.latitude, latitude_limit, AXIS_BITS));
}

bool geoIsValid(GeoPoint point) {
    return fabs(point.longitude) <= LONGITUDE_LIMIT && fabs(point.latitude) <= LATITUDE_LIMIT;
}

double geoEncode(GeoPoint point) {
    return (double)finestCell(point, LATITUDE_LIMIT);
}

GeoPoint geoDecode(double score) {
    uint64_t bits = 0;
    if (score >= 0 && score < 0x1p64) {
        bits = (uint64_t)score;
    } else if (score < 0) {
        bits = (uint64_t)(int64_t)fmax(score, -0x1p63);
    }
    return (GeoPoint){cellMiddle(gatherEvenBits(bits >> 1), LONGITUDE_LIMIT),
                      cellMiddle(gatherEvenBits(bits), LATITUDE_LIMIT)};
}

void geoFormatHash(GeoPoint point, char out[GEO_HASH_LENGTH]) {
    static const char DIGITS[] = "0123456789bcdefghjkmnpqrstuvwxyz";
    uint64_t bits = finestCell(point, 90);
    for (int i = 0; i < GEO_HASH_LENGTH - 1; i++) {
        out[i] = DIGITS[bits >> (2 * AXIS_BITS - 5 * (i + 1)) & 31];
    }
    out[GEO_HASH_LENGTH - 1] = '0'; /* a score has too few bits for the last digit */
}

static double meridianDistance(double from_latitude, double to_latitude) {
    return EARTH_RADIUS * fabs(to_latitude * RADIANS_PER_DEGREE - from_latitude * RADIANS_PER_DEGREE);
}

/* The haversine formula. */
double geoDistance(GeoPoint from, GeoPoint to) {
    double across = sin((to.longitude * RADIANS_PER_DEGREE - from.longitude * RADIANS_PER_DEGREE) / 2);
    if (across == 0) {
        return meridianDistance(from.latitude, to.latitude);
    }
    double from_latitude = from.latitude * RADIANS_PER_DEGREE;
    double to_latitude = to.latitude * RADIANS_PER_DEGREE;
    double along = sin((to_latitude - from_latitude) / 2);
    double haversine = along * along + cos(from_latitude) * cos(to_latitude) * across * across;
    return 2 * EARTH_RADIUS * asin(sqrt(haversine < 1 ? haversine : 1));
}

GeoArea geoPolygon(GeoPoint *vertices, size_t count) {
    double x = 0;
    double y = 0;
    double z = 0;
    for (size_t i = 0; i < count; i++) {
        double longitude = vertices[i].longitude * RADIANS_PER_DEGREE;
        double latitude = vertices[i].latitude * RADIANS_PER_DEGREE;
        x += cos(latitude) * cos(longitude);
        y += cos(latitude) * sin(longitude);
        z += sin(latitude);
    }
    GeoPoint center = {atan2(y, x) / RADIANS_PER_DEGREE, atan2(z, hypot(x, y)) / RADIANS_PER_DEGREE};
    return (GeoArea){.center = center, .vertices = vertices, .vertex_count = count};
}

/* Whether a ray from the point to the east crosses an odd number of edges. */
static bool isInPolygon(const GeoArea *area, GeoPoint point) {
    bool is_inside = false;
    GeoPoint from = area->vertices[area->vertex_count - 1];
    for (size_t i = 0; i < area->vertex_count; from = area->vertices[i++]) {
        GeoPoint to = area->vertices[i];
        if ((from.latitude > point.latitude) != (to.latitude > point.latitude)) {
            double part = (point.latitude - to.latitude) / (from.latitude - to.latitude);
            is_inside ^= point.longitude < to.longitude + (part * (from.longitude - to.longitude));
        }
    }
    return is_inside;
}

bool geoContains(const GeoArea *area, GeoPoint point, double *distance) {
    if (area->vertices != NULL) {
        *distance = geoDistance(area->center, point);
        return isInPolygon(area, point);
    }
    /* The test without trigonometry comes first. Its slack leaves a circle's rim to the exact test. */
    double slack = area->is_box ? 0 : 1;
    if (meridianDistance(point.latitude, area->center.latitude) > area->half_height + slack) {
        return false;
    }
    GeoPoint abreast = {area->center.longitude, point.latitude};
    if (area->is_box && geoDistance(point, abreast) > area->half_width) {
        return false;
    }
    *distance = geoDistance(area->center, point);
    return area->is_box || *distance <= area->half_width;
}

/* The cells of one axis that an area touches. Columns may lie beyond the date line. */
typedef struct {
    int64_t low;
    int64_t center;
    int64_t high;
} CellSpan;

static CellSpan spanAround(double degrees, double reach, double limit, int bits) {
    double last = (double)(1U << bits) - 1;
    return (CellSpan){.low = (int64_t)floor(axisPosition(degrees - reach, limit, bits)),
                      .center = (int64_t)fmin(axisPosition(degrees, limit, bits), last),
                      .high = (int64_t)floor(axisPosition(degrees + reach, limit, bits))};
}

static bool spansOnlyNeighbours(CellSpan span) {
    return span.low >= span.center - 1 && span.high <= span.center + 1;
}

/* Upper bounds on how many degrees a point of the area is from its centre. */
static GeoPoint reachOf(const GeoArea *area) {
    double latitude = fmin(area->half_height / EARTH_RADIUS / RADIANS_PER_DEGREE, 180);
    double nearest_pole = fmin(fabs(area->center.latitude) + latitude, LATITUDE_LIMIT);
    double sine =
        sin(fmin(area->half_width / EARTH_RADIUS, M_PI) / 2) / cos(nearest_pole * RADIANS_PER_DEGREE);
    return (GeoPoint){2 * asin(fmin(sine, 1)) / RADIANS_PER_DEGREE + MARGIN, latitude + MARGIN};
}

/* The middle of the polygon's bounds, and how many degrees they reach from it. */
static void boundPolygon(const GeoArea *area, GeoPoint *middle, GeoPoint *reach) {
    GeoPoint low = area->vertices[0];
    GeoPoint high = low;
    for (size_t i = 1; i < area->vertex_count; i++) {
        GeoPoint vertex = area->vertices[i];
        low = (GeoPoint){fmin(low.longitude, vertex.longitude), fmin(low.latitude, vertex.latitude)};
        high = (GeoPoint){fmax(high.longitude, vertex.longitude), fmax(high.latitude, vertex.latitude)};
    }
    *middle = (GeoPoint){(low.longitude + high.longitude) / 2, (low.latitude + high.latitude) / 2};
    *reach =
        (GeoPoint){high.longitude - middle->longitude + MARGIN, high.latitude - middle->latitude + MARGIN};
}

/* A grid whose cells are a little larger than the area's radius. Cells narrow towards the poles. */
static int likelyGridBits(const GeoArea *area) {
    double radius = area->is_box ? hypot(area->half_width, area->half_height) : area->half_width;
    double latitude = fabs(area->center.latitude);
    double bits = ceil(log2(HALF_EQUATOR / fmax(radius, 0.01))) - 1 - (latitude > 66) - (latitude > 80);
    return (int)fmax(1, fmin(bits, AXIS_BITS));
}

static size_t addCell(GeoScoreRange *ranges, size_t count, uint64_t cell, int bits) {
    int shift = 2 * (AXIS_BITS - bits);
    GeoScoreRange range = {(double)(cell << shift), (double)((cell + 1) << shift)};
    for (size_t i = 0; i < count; i++) {
        if (ranges[i].first == range.first) {
            return count;
        }
    }
    ranges[count] = range;
    return count + 1;
}

/* A point exactly on the map's eastern or northern edge is encoded one cell beyond the grid. */
static size_t addCellWithEdges(GeoScoreRange *ranges, size_t count, uint32_t column, uint32_t row, int bits) {
    uint32_t last = (1U << bits) - 1;
    for (uint32_t x = column; x <= column + (column == last); x++) {
        for (uint32_t y = row; y <= row + (row == last); y++) {
            count = addCell(ranges, count, cellNumber(x, y), bits);
        }
    }
    return count;
}

size_t geoCover(const GeoArea *area, GeoScoreRange ranges[GEO_COVER_MAX]) {
    static const struct {
        int east;
        int north;
    } STEPS[] = {{0, 0}, {0, 1}, {0, -1}, {1, 0}, {-1, 0}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}};
    GeoPoint middle = area->center;
    GeoPoint reach = reachOf(area);
    if (area->vertices != NULL) {
        boundPolygon(area, &middle, &reach);
    }
    int bits = likelyGridBits(area) + 1;
    CellSpan columns;
    CellSpan rows;
    do {
        bits--;
        columns = spanAround(middle.longitude, reach.longitude, LONGITUDE_LIMIT, bits);
        rows = spanAround(middle.latitude, reach.latitude, LATITUDE_LIMIT, bits);
    } while (bits > 1 && !(spansOnlyNeighbours(columns) && spansOnlyNeighbours(rows)));

    int64_t cells = INT64_C(1) << bits;
    size_t count = 0;
    for (size_t i = 0; i < sizeof STEPS / sizeof STEPS[0]; i++) {
        int64_t column = columns.center + STEPS[i].east;
        int64_t row = rows.center + STEPS[i].north;
        bool touched = column >= columns.low && column <= columns.high && row >= rows.low && row <= rows.high;
        if (touched && row >= 0 && row < cells) {
            count =
                addCellWithEdges(ranges, count, (uint32_t)((column + cells) % cells), (uint32_t)row, bits);
        }
    }
    return count;
}
