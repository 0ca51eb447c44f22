#include "script/functions.h"

enum {
    LOAD_LIMIT_MS = 500,
    TRUSTED_LOAD_LIMIT_MS = 10000,
};

static Slice nameOfLibrary(const void *entry) {
    return ((const Library *)entry)->name;
}

static Slice nameOfFunction(const void *entry) {
    return ((const LibraryFunction *)entry)->folded_name;
}

typedef struct Catalog {
    Hashtable libraries;
    Hashtable functions;
    size_t bytes;
} Catalog;

static ScriptEngine engine = {.is_for_functions = true};
static Catalog installed = {.libraries = {.key_of = nameOfLibrary}, .functions = {.key_of = nameOfFunction}};

/* ---- A catalog ---- */

/* One library may have names that differ only in case, as Redis allows. The first answers to both. */
static void catalogAdd(Catalog *catalog, Library *library) {
    hashtableAdd(&catalog->libraries, library);
    for (LibraryFunction *function = library->functions; function != NULL; function = function->next) {
        if (hashtableFind(&catalog->functions, function->folded_name) == NULL) {
            hashtableAdd(&catalog->functions, function);
        }
    }
    catalog->bytes += libraryMemory(library);
}

static void freeLibrary(void *library) {
    libraryFree(library);
}

static void catalogClear(Catalog *catalog, bool frees_libraries) {
    hashtableClear(&catalog->functions, NULL);
    hashtableClear(&catalog->libraries, frees_libraries ? freeLibrary : NULL);
    catalog->bytes = 0;
}

/* Whether one of the library's names is taken, other than by a library that one in `replacing` replaces. */
static bool collides(const Catalog *catalog, const Library *library, const Catalog *replacing,
                     Buffer *error) {
    for (const LibraryFunction *function = library->functions; function != NULL; function = function->next) {
        const LibraryFunction *holder = hashtableFind(&catalog->functions, function->folded_name);
        if (holder != NULL &&
            (replacing == NULL || hashtableFind(&replacing->libraries, holder->library->name) == NULL)) {
            bufferPrintf(error, "ERR Function %s already exists", function->script.name);
            return true;
        }
    }
    return false;
}

/* ---- Installing ---- */

static bool stage(Catalog *staged, Slice source, InstallPolicy policy, bool is_trusted, Buffer *error) {
    Library *library = libraryParse(source, error);
    if (library == NULL) {
        return false;
    }
    bool keeps_installed = policy == INSTALL_APPEND || policy == INSTALL_NEW;
    if (hashtableFind(&staged->libraries, library->name) != NULL ||
        (keeps_installed && hashtableFind(&installed.libraries, library->name) != NULL)) {
        const char *quote = policy == INSTALL_APPEND ? "" : "'";
        bufferPrintf(error, "ERR Library %s%.*s%s already exists", quote, SLICE_FORMAT(library->name), quote);
    } else if (libraryLoad(library, &engine, is_trusted ? TRUSTED_LOAD_LIMIT_MS : LOAD_LIMIT_MS, error) &&
               !collides(staged, library, NULL, error)) {
        catalogAdd(staged, library);
        return true;
    }
    libraryFree(library);
    return false;
}

static bool fitsBesideInstalled(const Catalog *staged, Buffer *error) {
    HashtableIterator iterator = hashtableIterate(&staged->libraries);
    for (const Library *library; (library = hashtableNext(&iterator)) != NULL;) {
        if (collides(&installed, library, staged, error)) {
            return false;
        }
    }
    return true;
}

static void commit(const Catalog *staged, InstallPolicy policy) {
    if (policy == INSTALL_FLUSH) {
        catalogClear(&installed, true);
    }
    HashtableIterator iterator = hashtableIterate(&staged->libraries);
    for (const Library *library; (library = hashtableNext(&iterator)) != NULL;) {
        functionsDelete(library->name);
    }
    iterator = hashtableIterate(&staged->libraries);
    for (Library *library; (library = hashtableNext(&iterator)) != NULL;) {
        catalogAdd(&installed, library);
    }
}

bool functionsInstall(const Slice *sources, size_t count, InstallPolicy policy, bool is_trusted,
                      Buffer *error) {
    Catalog staged = {.libraries = {.key_of = nameOfLibrary}, .functions = {.key_of = nameOfFunction}};
    bool is_sound = true;
    /* A primary's libraries, and those of a file, were accepted under the limit in force there and then. */
    engine.is_unlimited = is_trusted;
    for (size_t i = 0; i < count && is_sound; i++) {
        is_sound = stage(&staged, sources[i], policy, is_trusted, error);
    }
    engine.is_unlimited = false;
    is_sound = is_sound && (policy == INSTALL_FLUSH || fitsBesideInstalled(&staged, error));
    if (is_sound) {
        commit(&staged, policy);
    }
    catalogClear(&staged, !is_sound);
    return is_sound;
}

bool functionsDelete(Slice library_name) {
    Library *library = hashtableRemove(&installed.libraries, library_name);
    if (library == NULL) {
        return false;
    }
    for (const LibraryFunction *function = library->functions; function != NULL; function = function->next) {
        hashtableRemove(&installed.functions, function->folded_name);
    }
    installed.bytes -= libraryMemory(library);
    libraryFree(library);
    return true;
}

void functionsFlush(void) {
    catalogClear(&installed, true);
    engineStop(&engine);
}

/* ---- Looking ---- */

const Script *functionsFind(Slice name) {
    const LibraryFunction *function = hashtableFind(&installed.functions, name);
    if (function == NULL) {
        Buffer folded = {0};
        libraryFoldName(name, &folded);
        function = hashtableFind(&installed.functions, bufferSlice(&folded));
        bufferFree(&folded);
    }
    return function != NULL ? &function->script : NULL;
}

HashtableIterator functionsIterateLibraries(void) {
    return hashtableIterate(&installed.libraries);
}

bool functionsNeedLaterLua(void) {
    HashtableIterator iterator = functionsIterateLibraries();
    const Library *library = hashtableNext(&iterator);
    while (library != NULL && !library->needs_later_lua) {
        library = hashtableNext(&iterator);
    }
    return library != NULL;
}

FunctionStats functionsStats(void) {
    return (FunctionStats){
        .libraries = hashtableSize(&installed.libraries),
        .functions = hashtableSize(&installed.functions),
        .source_bytes = installed.bytes,
        .engine_bytes = engineMemory(&engine),
    };
}
