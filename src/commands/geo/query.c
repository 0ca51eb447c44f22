#include "commands/geo/query.h"

#include <math.h>
#include <stdlib.h>

#include "commands/geo/arguments.h"
#include "commands/zset/shared.h"
#include "net/reply.h"

typedef struct {
    double sort_key; /* the distance in metres, negated when the farthest come first */
    double score;
    size_t name_offset;
    size_t name_length;
} Match;

typedef struct {
    Buffer items; /* of Match */
    Buffer names;
    size_t count;
    double worst_kept; /* once the limit has been reached, no match beyond this can be among the best */
} Matches;

static Match *matchAt(const Matches *matches, size_t index) {
    return (Match *)(void *)matches->items.data + index;
}

static Slice nameOf(const Matches *matches, const Match *match) {
    return (Slice){bufferSlice(&matches->names).data + match->name_offset, match->name_length};
}

/* Ties go to the earlier find, so that a stored result is the same when it is replayed. */
static int compareMatches(const void *left, const void *right) {
    const Match *a = left;
    const Match *b = right;
    if (a->sort_key != b->sort_key) {
        return a->sort_key < b->sort_key ? -1 : 1;
    }
    if (a->name_offset != b->name_offset) {
        return a->name_offset < b->name_offset ? -1 : 1;
    }
    return (a->name_length > b->name_length) - (a->name_length < b->name_length);
}

static void keepBest(Matches *matches, size_t limit) {
    if (matches->count > 1) {
        qsort(matchAt(matches, 0), matches->count, sizeof(Match), compareMatches);
    }
    if (limit > 0 && matches->count > limit) {
        matches->count = limit;
        matches->items.length = limit * sizeof(Match);
        matches->worst_kept = matchAt(matches, limit - 1)->sort_key;
    }
}

static void consider(const GeoQuery *query, ZsetEntry entry, Matches *matches) {
    double distance;
    if (!geoContains(&query->area, geoDecode(entry.score), &distance)) {
        return;
    }
    Match match = {query->order == GEO_FARTHEST_FIRST ? -distance : distance, entry.score,
                   matches->names.length, entry.member.length};
    if (match.sort_key >= matches->worst_kept) {
        return;
    }
    bufferAppendSlice(&matches->names, entry.member);
    bufferAppend(&matches->items, &match, sizeof match);
    matches->count++;
    if (query->limit > 0 && matches->count / 2 >= query->limit) {
        keepBest(matches, query->limit);
    }
}

static void search(const GeoQuery *query, Matches *matches) {
    size_t enough = query->takes_any ? query->limit : SIZE_MAX;
    GeoScoreRange ranges[GEO_COVER_MAX];
    size_t range_count = geoCover(&query->area, ranges);
    for (size_t i = 0; i < range_count && matches->count < enough; i++) {
        ZsetScoreRange scores = {ranges[i].first, ranges[i].end, .excludes_max = true};
        ZsetIterator iterator = zsetIterateSpan(query->zset, zsetSpanOfScores(query->zset, scores), false);
        ZsetEntry entry;
        while (matches->count < enough && zsetNext(&iterator, &entry)) {
            consider(query, entry, matches);
        }
    }
    if (query->order != GEO_UNSORTED || (query->limit > 0 && !query->takes_any)) {
        keepBest(matches, query->limit);
    }
}

static double distanceOf(const GeoQuery *query, const Match *match) {
    return fabs(match->sort_key) / query->metres_per_unit;
}

static void replyMatches(Client *client, const GeoQuery *query, const Matches *matches) {
    size_t extras = (size_t)query->with_distance + query->with_hash + query->with_point;
    replyArray(client, matches->count);
    for (size_t i = 0; i < matches->count; i++) {
        const Match *match = matchAt(matches, i);
        if (extras > 0) {
            replyArray(client, 1 + extras);
        }
        replyBulk(client, nameOf(matches, match));
        if (query->with_distance) {
            replyGeoDistance(client, distanceOf(query, match));
        }
        if (query->with_hash) {
            replyInteger(client, (int64_t)match->score);
        }
        if (query->with_point) {
            replyGeoPoint(client, geoDecode(match->score));
        }
    }
}

static void storeMatches(Client *client, const GeoQuery *query, const Matches *matches) {
    Object *result = zsetCreate(matches->count);
    for (size_t i = 0; i < matches->count; i++) {
        const Match *match = matchAt(matches, i);
        zsetAdd(result, nameOf(matches, match),
                query->stores_distance ? distanceOf(query, match) : match->score);
    }
    if (storeZset(client, *query->destination, result, query->store_event) && query->area.vertices != NULL) {
        propagateStoredZset(client, *query->destination);
    }
}

void geoRunQuery(Client *client, const GeoQuery *query) {
    Matches matches = {.worst_kept = INFINITY};
    if (query->zset != NULL) {
        search(query, &matches);
    }
    if (query->destination != NULL) {
        storeMatches(client, query, &matches);
    } else {
        replyMatches(client, query, &matches);
    }
    bufferFree(&matches.items);
    bufferFree(&matches.names);
}
