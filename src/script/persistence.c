#include "script/persistence.h"

#include "rdb/scripts.h"
#include "script/cache.h"
#include "script/flags.h"
#include "script/functions.h"

static void listLibraries(RdbTexts *sources) {
    HashtableIterator iterator = functionsIterateLibraries();
    for (const Library *library; (library = hashtableNext(&iterator)) != NULL;) {
        rdbTextsAdd(sources, library->source);
    }
}

/* The cause goes into a sentence in the server log, where an error code has no place. */
static void passOnCause(Buffer *reply, Buffer *error) {
    Slice cause = bufferSlice(reply);
    scriptTakePrefix(&cause, "ERR ");
    bufferAppendSlice(error, cause);
    bufferFree(reply);
}

static bool replaceLibraries(const RdbTexts *sources, Buffer *error) {
    Buffer reply = {0};
    bool succeeded = functionsInstall(sources->items, sources->count, INSTALL_FLUSH, true, &reply);
    passOnCause(&reply, error);
    return succeeded;
}

static bool loadScript(Slice source, Buffer *error) {
    Buffer reply = {0};
    bool succeeded = scriptCacheAdd(source, true, &reply) != NULL;
    passOnCause(&reply, error);
    return succeeded;
}

void scriptInstallSnapshotHooks(void) {
    rdbSetScriptHooks((RdbScriptHooks){listLibraries, replaceLibraries, loadScript, functionsNeedLaterLua});
}
