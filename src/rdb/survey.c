#include "rdb/survey.h"

#include "base/prefetch.h"
#include "os/log.h"
#include "rdb/scripts.h"
#include "rdb/value.h"
#include "rdb/version.h"
#include "store/db.h"
#include "types/stream.h"

enum {
    /* An object waits behind this many others while it is fetched from memory. */
    QUEUE_SIZE = 32,
    KEY_BYTES_SHOWN = 64,
};

typedef struct Survey {
    RdbDialect dialect;
    int version;
    const Object *newest; /* the first that needs `version` */
    const Object *reduced;
    size_t reduced_count;
} Survey;

static void surveyValue(Survey *survey, const Object *object) {
    if (object == NULL || (objectType(object) != OBJECT_HASH && objectType(object) != OBJECT_STREAM)) {
        return;
    }
    RdbType type = rdbTypeOf(object, survey->dialect);
    if (rdbVersionOfType(type) > survey->version) {
        survey->version = rdbVersionOfType(type);
        survey->newest = object;
    }
    if (objectType(object) == OBJECT_STREAM && type != rdbTypeOf(object, RDB_DIALECT_REDIS)) {
        survey->reduced = object;
        survey->reduced_count++;
    }
}

static void surveyDatabase(Survey *survey, const Db *db) {
    const Object *queue[QUEUE_SIZE] = {0};
    size_t turn = 0;
    HashtableIterator iterator = hashtableIterate(&db->keys);
    for (const Object *object; (object = hashtableNext(&iterator)) != NULL; turn++) {
        prefetch(object);
        surveyValue(survey, queue[turn % QUEUE_SIZE]);
        queue[turn % QUEUE_SIZE] = object;
    }
    for (size_t i = 0; i < QUEUE_SIZE; i++) {
        surveyValue(survey, queue[i]);
    }
}

static const char *quoteKey(Buffer *text, const Object *object) {
    text->length = 0;
    bufferAppendQuoted(text, slicePrefix(objectKey(object), KEY_BYTES_SHOWN));
    return bufferText(text);
}

static void logFindings(const Survey *survey) {
    Buffer key = {0};
    if (survey->newest != NULL) {
        serverLog(LEVEL_NOTICE, "Writing RDB version %d, which the key %s needs. Redoubt reads it, and %s.",
                  survey->version, quoteKey(&key, survey->newest), rdbVersionReaders(survey->version));
    }
    if (survey->reduced != NULL) {
        serverLog(
            LEVEL_WARNING,
            "Valkey's format cannot hold all of %zu streams, such as %s. What idempotent XADD remembers is "
            "left out, and entries that XNACK released go to a consumer with an empty name.",
            survey->reduced_count, quoteKey(&key, survey->reduced));
    }
    bufferFree(&key);
}

static Survey surveyAll(RdbDialect dialect) {
    Survey survey = {.dialect = dialect, .version = RDB_VERSION_CLASSIC};
    for (int id = 0; id < dbCount(); id++) {
        if (dbTimedHashCount(dbAt(id)) > 0 || streamsHaveExisted()) {
            surveyDatabase(&survey, dbAt(id));
        }
    }
    return survey;
}

int rdbSurveyData(RdbDialect dialect) {
    Survey survey = surveyAll(dialect);
    logFindings(&survey);
    return survey.version;
}

bool rdbDataIsClassic(void) {
    return rdbLibrariesAreClassic() && surveyAll(RDB_DIALECT_REDIS).version == RDB_VERSION_CLASSIC;
}
