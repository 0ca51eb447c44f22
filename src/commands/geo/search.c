/* The spellings of a search: GEOSEARCH, and the older GEORADIUS family. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/geo/arguments.h"
#include "commands/geo/query.h"
#include "dispatch/keys.h"
#include "net/reply.h"

typedef enum {
    FORM_RADIUS,
    FORM_RADIUS_READ_ONLY,
    FORM_SEARCH,
    FORM_SEARCH_STORE
} SearchForm;
typedef enum {
    CENTER_MISSING,
    CENTER_MEMBER,
    CENTER_POINT,
    CENTER_OF_POLYGON
} CenterKind;
typedef enum {
    SHAPE_MISSING,
    SHAPE_CIRCLE,
    SHAPE_BOX,
    SHAPE_POLYGON
} ShapeKind;

typedef struct {
    Client *client;
    SearchForm form;
    size_t next; /* the first argument not yet read */
    CenterKind center;
    ShapeKind shape;
    GeoQuery query;
} Parser;

static const Slice *take(Parser *parser, size_t count) {
    parser->next += count;
    return parser->client->argv + parser->next - count;
}

/* Takes the next argument if it is `word` and has `operands` more after it. */
static bool takeWord(Parser *parser, const char *word, size_t operands) {
    if (parser->next + operands >= parser->client->argc ||
        !sliceIs(parser->client->argv[parser->next], word)) {
        return false;
    }
    parser->next++;
    return true;
}

static bool refuse(Parser *parser, const char *message) {
    replyError(parser->client, "%s", message);
    return false;
}

static bool parsePoint(Parser *parser) {
    parser->center = CENTER_POINT;
    return argumentGeoPoint(parser->client, take(parser, 2), &parser->query.area.center);
}

static bool parseMember(Parser *parser) {
    Slice member = *take(parser, 1);
    parser->center = CENTER_MEMBER;
    return parser->query.zset == NULL ||
           geoFindMember(parser->query.zset, member, &parser->query.area.center) ||
           refuse(parser, "ERR could not decode requested zset member");
}

static bool parseUnitAndScale(Parser *parser, ShapeKind shape, double half_width, double half_height) {
    GeoQuery *query = &parser->query;
    if (!argumentGeoUnit(parser->client, *take(parser, 1), &query->metres_per_unit)) {
        return false;
    }
    parser->shape = shape;
    query->area.is_box = shape == SHAPE_BOX;
    query->area.half_width = half_width * query->metres_per_unit;
    query->area.half_height = half_height * query->metres_per_unit;
    return true;
}

static bool parseCircle(Parser *parser) {
    double radius;
    return argumentDouble(parser->client, *take(parser, 1), &radius, "ERR need numeric radius") &&
           (radius >= 0 || refuse(parser, "ERR radius cannot be negative")) &&
           parseUnitAndScale(parser, SHAPE_CIRCLE, radius, radius);
}

static bool parseBox(Parser *parser) {
    double width;
    double height;
    return argumentDouble(parser->client, *take(parser, 1), &width, "ERR need numeric width") &&
           argumentDouble(parser->client, *take(parser, 1), &height, "ERR need numeric height") &&
           ((width >= 0 && height >= 0) || refuse(parser, "ERR height or width cannot be negative")) &&
           parseUnitAndScale(parser, SHAPE_BOX, width / 2, height / 2);
}

static bool parsePolygon(Parser *parser) {
    int64_t count;
    if (!argumentInRange(parser->client, *take(parser, 1), INT32_MIN, INT32_MAX, &count,
                         "ERR invalid number of vertices")) {
        return false;
    }
    if (count < 3 || (size_t)count > (parser->client->argc - parser->next) / 2) {
        return refuse(parser, "ERR GEOSEARCH BYPOLYGON must have at least 3 vertices");
    }
    GeoArea *area = &parser->query.area;
    area->vertices = memRealloc(area->vertices, (size_t)count * sizeof(GeoPoint));
    for (int64_t i = 0; i < count; i++) {
        if (!argumentGeoPoint(parser->client, take(parser, 2), &area->vertices[i])) {
            return false;
        }
    }
    *area = geoPolygon(area->vertices, (size_t)count);
    parser->center = CENTER_OF_POLYGON;
    parser->shape = SHAPE_POLYGON;
    parser->query.metres_per_unit = 1;
    return true;
}

static bool parseLimit(Parser *parser) {
    int64_t limit;
    if (!argumentInt64(parser->client, *take(parser, 1), &limit, NULL)) {
        return false;
    }
    parser->query.limit = (size_t)limit;
    return limit > 0 || refuse(parser, "ERR COUNT must be > 0");
}

/* The options in which nothing can be wrong. */
static bool takeFlag(Parser *parser) {
    GeoQuery *query = &parser->query;
    if (takeWord(parser, "withdist", 0)) {
        query->with_distance = true;
    } else if (takeWord(parser, "withhash", 0)) {
        query->with_hash = true;
    } else if (takeWord(parser, "withcoord", 0)) {
        query->with_point = true;
    } else if (takeWord(parser, "any", 0)) {
        query->takes_any = true;
    } else if (takeWord(parser, "asc", 0)) {
        query->order = GEO_NEAREST_FIRST;
    } else if (takeWord(parser, "desc", 0)) {
        query->order = GEO_FARTHEST_FIRST;
    } else if (parser->form == FORM_SEARCH_STORE && takeWord(parser, "storedist", 0)) {
        query->stores_distance = true;
    } else if (parser->form == FORM_RADIUS &&
               (takeWord(parser, "store", 1) || takeWord(parser, "storedist", 1))) {
        query->destination = take(parser, 1);
        query->stores_distance = sliceIs(query->destination[-1], "storedist");
    } else {
        return false;
    }
    return true;
}

static bool parseOption(Parser *parser) {
    if (takeFlag(parser)) {
        return true;
    }
    if (takeWord(parser, "count", 1)) {
        return parseLimit(parser);
    }
    bool is_search = parser->form == FORM_SEARCH || parser->form == FORM_SEARCH_STORE;
    bool has_no_area = parser->center == CENTER_MISSING && parser->shape == SHAPE_MISSING;
    if (is_search && (has_no_area || parser->shape == SHAPE_POLYGON) && takeWord(parser, "bypolygon", 2)) {
        return parsePolygon(parser);
    }
    if (is_search && parser->shape != SHAPE_POLYGON) {
        if (parser->center != CENTER_POINT && takeWord(parser, "frommember", 1)) {
            return parseMember(parser);
        }
        if (parser->center != CENTER_MEMBER && takeWord(parser, "fromlonlat", 2)) {
            return parsePoint(parser);
        }
        if (parser->shape != SHAPE_BOX && takeWord(parser, "byradius", 2)) {
            return parseCircle(parser);
        }
        if (parser->shape != SHAPE_CIRCLE && takeWord(parser, "bybox", 3)) {
            return parseBox(parser);
        }
    }
    replySyntaxError(parser->client);
    return false;
}

static void parseOptionsAndRun(Parser *parser) {
    Client *client = parser->client;
    GeoQuery *query = &parser->query;
    while (parser->next < client->argc) {
        if (!parseOption(parser)) {
            return;
        }
    }
    if (query->destination != NULL && (query->with_distance || query->with_hash || query->with_point)) {
        replyError(client, "ERR %s is not compatible with WITHDIST, WITHHASH and WITHCOORD options",
                   parser->form == FORM_SEARCH_STORE ? "GEOSEARCHSTORE" : "STORE option in GEORADIUS");
    } else if (parser->center == CENTER_MISSING) {
        replyError(client, "ERR exactly one of FROMMEMBER or FROMLONLAT can be specified for %.*s",
                   SLICE_FORMAT(client->argv[0]));
    } else if (parser->shape == SHAPE_MISSING) {
        replyError(client, "ERR exactly one of BYRADIUS and BYBOX can be specified for %.*s",
                   SLICE_FORMAT(client->argv[0]));
    } else if (query->takes_any && query->limit == 0) {
        replyError(client, "ERR the ANY argument requires COUNT argument");
    } else {
        geoRunQuery(client, query);
    }
}

static bool parseSource(Parser *parser) {
    return lookupForRead(parser->client, *take(parser, 1), OBJECT_ZSET, &parser->query.zset);
}

static void searchRadius(Client *client, SearchForm form, bool (*parse_center)(Parser *)) {
    Parser parser = {client, form, .next = 1, .query.store_event = "georadiusstore"};
    if (!parseSource(&parser) || !parse_center(&parser)) {
        return;
    }
    if (parser.center == CENTER_MEMBER && parser.query.zset == NULL) {
        /* Without a centre, Redis does not look at the radius. */
        take(&parser, 2);
        parser.shape = SHAPE_CIRCLE;
    } else if (!parseCircle(&parser)) {
        return;
    }
    parseOptionsAndRun(&parser);
}

static void georadiusCommand(Client *client) {
    searchRadius(client, FORM_RADIUS, parsePoint);
}

static void georadiusRoCommand(Client *client) {
    searchRadius(client, FORM_RADIUS_READ_ONLY, parsePoint);
}

static void georadiusbymemberCommand(Client *client) {
    searchRadius(client, FORM_RADIUS, parseMember);
}

static void georadiusbymemberRoCommand(Client *client) {
    searchRadius(client, FORM_RADIUS_READ_ONLY, parseMember);
}

static void searchArea(Parser *parser) {
    if (parseSource(parser)) {
        parseOptionsAndRun(parser);
    }
    memFree(parser->query.area.vertices);
}

static void geosearchCommand(Client *client) {
    searchArea(&(Parser){client, FORM_SEARCH, .next = 1});
}

static void geosearchstoreCommand(Client *client) {
    Parser parser = {client, FORM_SEARCH_STORE, .next = 2,
                     .query = {.destination = &client->argv[1], .store_event = "geosearchstore"}};
    searchArea(&parser);
}

enum {
    SOURCE_KEY = KEY_RO | KEY_ACCESS,
    STORE_KEY = KEY_OW | KEY_UPDATE
};

/* The last STORE or STOREDIST wins, whereas a key spec finds the first. */
static void findRadiusKeys(const Slice *argv, size_t argc, KeyList *keys) {
    size_t destination = 0;
    for (size_t i = 5; i + 1 < argc; i++) {
        if (sliceIs(argv[i], "store") || sliceIs(argv[i], "storedist")) {
            destination = ++i;
        }
    }
    keyListAdd(keys, 1, SOURCE_KEY);
    if (destination != 0) {
        keyListAdd(keys, destination, STORE_KEY);
    }
}

#define UNIT_SYNTAX "<M|KM|FT|MI>"
#define WITH_SYNTAX " [WITHCOORD] [WITHDIST] [WITHHASH]"
#define ORDER_SYNTAX " [ASC|DESC] [COUNT count:integer [ANY]]"
#define RADIUS_SYNTAX "radius:double " UNIT_SYNTAX WITH_SYNTAX ORDER_SYNTAX
#define STORE_SYNTAX " [STORE storekey:key|STOREDIST storedistkey:key]"
#define AREA_SYNTAX                                                                                          \
    "[FROMMEMBER member|<FROMLONLAT longitude:double latitude:double>] <<BYRADIUS "                          \
    "radius:double " UNIT_SYNTAX ">|<BYBOX width:double height:double " UNIT_SYNTAX                          \
    ">|<BYPOLYGON count:integer <longitude:double latitude:double>...>>" ORDER_SYNTAX

static const Command commands[] = {
    {"geosearch", geosearchCommand, -7, CMD_READONLY, .keys = {KEY_AT(1, SOURCE_KEY)}, .since = "6.2.0",
     .syntax = "key " AREA_SYNTAX WITH_SYNTAX,
     .summary = "Lists the places in a circle, a box or a polygon."},
    {"geosearchstore", geosearchstoreCommand, -8, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(1, STORE_KEY), KEY_AT(2, SOURCE_KEY)}, .since = "6.2.0",
     .syntax = "destination:key source:key " AREA_SYNTAX " [STOREDIST]",
     .summary = "Copies the places in a circle, a box or a polygon to another key."},
    {"georadius", georadiusCommand, -6, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(1, SOURCE_KEY), KEY_AFTER("STORE", 6, STORE_KEY), KEY_AFTER("STOREDIST", 6, STORE_KEY)},
     .find_keys = findRadiusKeys, .since = "3.2.0",
     .syntax = "key longitude:double latitude:double " RADIUS_SYNTAX STORE_SYNTAX,
     .summary = "Lists or stores the places around a point.", .deprecated_since = "6.2.0",
     .replaced_by = "GEOSEARCH and GEOSEARCHSTORE"},
    {"georadius_ro", georadiusRoCommand, -6, CMD_READONLY, .keys = {KEY_AT(1, SOURCE_KEY)}, .since = "3.2.10",
     .syntax = "key longitude:double latitude:double " RADIUS_SYNTAX,
     .summary = "Lists the places around a point.", .deprecated_since = "6.2.0", .replaced_by = "GEOSEARCH"},
    {"georadiusbymember", georadiusbymemberCommand, -5, CMD_WRITE | CMD_DENYOOM,
     .keys = {KEY_AT(1, SOURCE_KEY), KEY_AFTER("STORE", 5, STORE_KEY), KEY_AFTER("STOREDIST", 5, STORE_KEY)},
     .find_keys = findRadiusKeys, .since = "3.2.0", .syntax = "key member " RADIUS_SYNTAX STORE_SYNTAX,
     .summary = "Lists or stores the places around one of them.", .deprecated_since = "6.2.0",
     .replaced_by = "GEOSEARCH and GEOSEARCHSTORE"},
    {"georadiusbymember_ro", georadiusbymemberRoCommand, -5, CMD_READONLY, .keys = {KEY_AT(1, SOURCE_KEY)},
     .since = "3.2.10", .syntax = "key member " RADIUS_SYNTAX,
     .summary = "Lists the places around one of them.", .deprecated_since = "6.2.0",
     .replaced_by = "GEOSEARCH"},
};

const CommandFamily geo_search_commands = {"geo", ACL_GEO, commands, COUNT_OF(commands)};
