#include "script/library.h"

#include <ctype.h>

#include "alloc/alloc.h"
#include "config/settings/script.h"
#include "lua/native.h"
#include "lua/table.h"
#include "lua/text.h"
#include "script/api.h"
#include "script/flags.h"

static const char bad_name[] = "Library names can only contain letters, numbers, or underscores(_) and must "
                               "be at least one character long";

static bool isValidName(Slice name) {
    for (size_t i = 0; i < name.length; i++) {
        if (!isalnum((unsigned char)name.data[i]) && name.data[i] != '_') {
            return false;
        }
    }
    return name.length > 0;
}

void libraryFoldName(Slice name, Buffer *folded) {
    for (size_t i = 0; i < name.length; i++) {
        bufferAppendByte(folded, (char)tolower((unsigned char)name.data[i]));
    }
}

/* ---- The "#!" line ---- */

static bool findName(const Words *words, Slice *name, Buffer *error) {
    for (size_t i = 1; i < words->count; i++) {
        Slice word = words->items[i];
        if (!scriptTakePrefix(&word, "name=")) {
            bufferPrintf(error, "ERR Invalid metadata value given: %.*s", SLICE_FORMAT(word));
            return false;
        }
        if (i > 1) {
            bufferAppendText(error, "ERR Invalid metadata value, name argument was given multiple times");
            return false;
        }
        *name = word;
    }
    Slice engine = words->items[0];
    scriptTakePrefix(&engine, "#!");
    if (words->count == 1) {
        bufferAppendText(error, "ERR Library name was not given");
    } else if (!isValidName(*name)) {
        bufferPrintf(error, "ERR %s", bad_name);
    } else if (!sliceIs(engine, "lua")) {
        bufferPrintf(error, "ERR Engine '%.*s' not found", SLICE_FORMAT(engine));
    } else {
        return true;
    }
    return false;
}

Library *libraryParse(Slice source, Buffer *error) {
    Words words = {0};
    Slice name = {0};
    Library *library = NULL;
    if (!scriptHasShebang(source)) {
        bufferAppendText(error, "ERR Missing library metadata");
    } else if (scriptAfterShebang(source).length == 0 || !scriptShebangWords(source, &words)) {
        bufferAppendText(error, "ERR Invalid library metadata");
    } else if (findName(&words, &name, error)) {
        library = memAlloc(sizeof *library);
        *library = (Library){.name = sliceCopy(name), .source = sliceCopy(source), .callbacks = LUA_NIL};
    }
    wordsFree(&words);
    return library;
}

/* ---- redis.register_function ---- */

typedef struct Loading {
    Library *library;
    LibraryFunction **last_link;
    LuaValue chunk;
    size_t copied_bytes;
    LuaTable *hidden_globals; /* NULL unless they are hidden */
} Loading;

static Loading *loading;

typedef struct Registration {
    const LuaString *name;
    const LuaString *description;
    LuaValue callback;
    unsigned flags;
} Registration;

static const LuaString *requireString(Lua *lua, LuaValue value, const char *complaint) {
    const LuaString *string = luaToString(lua, value);
    if (string == NULL) {
        apiFail(lua, complaint);
    }
    return string;
}

static LuaValue requireFunction(Lua *lua, LuaValue value, const char *complaint) {
    if (!luaIsFunction(value)) {
        apiFail(lua, complaint);
    }
    return value;
}

static unsigned readFlags(Lua *lua, LuaValue list) {
    if (!luaIsTable(list)) {
        apiFail(lua, "flags argument to redis.register_function must be a table representing function flags");
    }
    unsigned flags = 0;
    for (int64_t i = 1; !luaIsNil(luaTableGetAt(luaAsTable(list), i)); i++) {
        LuaValue name = luaTableGetAt(luaAsTable(list), i);
        unsigned flag = luaIsString(name) ? scriptFlagNamed(sliceOfLuaString(luaAsString(name))) : 0;
        if (flag == 0) {
            apiFail(lua, "unknown flag given");
        }
        flags |= flag;
    }
    return flags;
}

static void readNamedArgument(Lua *lua, LuaEntry argument, Registration *registration) {
    Slice key = sliceOfLuaString(requireString(
        lua, argument.key, "named argument key given to redis.register_function is not a string"));
    if (sliceIs(key, "function_name")) {
        registration->name = requireString(
            lua, argument.value, "function_name argument given to redis.register_function must be a string");
    } else if (sliceIs(key, "description")) {
        registration->description = requireString(
            lua, argument.value, "description argument given to redis.register_function must be a string");
    } else if (sliceIs(key, "callback")) {
        registration->callback = requireFunction(
            lua, argument.value, "callback argument given to redis.register_function must be a function");
    } else if (sliceIs(key, "flags")) {
        registration->flags = readFlags(lua, argument.value);
    } else {
        apiFail(lua, "unknown argument given to redis.register_function");
    }
}

static void readNamedArguments(Lua *lua, LuaValue arguments, Registration *registration) {
    if (!luaIsTable(arguments)) {
        apiFail(lua, "calling redis.register_function with a single argument is only applicable to Lua table "
                     "(representing named arguments).");
    }
    LuaEntry argument;
    for (size_t cursor = 0; luaTableNext(luaAsTable(arguments), &cursor, &argument);) {
        readNamedArgument(lua, argument, registration);
    }
    if (registration->name == NULL) {
        apiFail(lua, "redis.register_function must get a function name argument");
    }
    requireFunction(lua, registration->callback, "redis.register_function must get a callback argument");
}

static Registration readRegistration(Lua *lua) {
    Registration registration = {.callback = LUA_NIL};
    if (luaArgumentCount(lua) == 1) {
        readNamedArguments(lua, luaArgument(lua, 1), &registration);
    } else if (luaArgumentCount(lua) == 2) {
        registration.name = requireString(lua, luaArgument(lua, 1),
                                          "first argument to redis.register_function must be a string");
        registration.callback = requireFunction(
            lua, luaArgument(lua, 2), "second argument to redis.register_function must be a function");
    } else {
        apiFail(lua, "wrong number of arguments to redis.register_function");
    }
    return registration;
}

static void addFunction(const Registration *registration) {
    Library *library = loading->library;
    Slice name = sliceOfLuaString(registration->name);
    Buffer folded = {0};
    libraryFoldName(name, &folded);
    LibraryFunction *function = memAlloc(sizeof *function);
    *function = (LibraryFunction){
        .script = {library->engine, registration->callback, sliceToText(name), registration->flags},
        .library = library,
        .folded_name = sliceCopy(bufferSlice(&folded)),
    };
    if (registration->description != NULL) {
        function->description = sliceToText(sliceOfLuaString(registration->description));
    }
    bufferFree(&folded);
    *loading->last_link = function;
    loading->last_link = &function->next;
}

/* Names and descriptions are copied out of the interpreter, where its limit does not see them. */
static void chargeForCopies(Lua *lua, size_t bytes) {
    loading->copied_bytes += bytes;
    size_t limit = script_settings.script_max_memory;
    if (limit > 0 && loading->copied_bytes > limit && !loading->library->engine->is_unlimited) {
        apiFail(lua, "the functions' names and descriptions exceed script-max-memory");
    }
    luaSpend(lua, bytes / LUA_BYTES_PER_FUEL);
}

static int registerFunction(Lua *lua) {
    if (loading == NULL) {
        apiFail(lua, "redis.register_function can only be called on FUNCTION LOAD command");
    }
    Registration registration = readRegistration(lua);
    LuaTable *callbacks = luaAsTable(loading->library->callbacks);
    if (!isValidName(sliceOfLuaString(registration.name))) {
        apiFail(lua, bad_name);
    }
    if (!luaIsNil(luaTableGet(callbacks, luaStringValue(registration.name)))) {
        apiFail(lua, "Function already exists in the library");
    }
    luaTableSet(lua, callbacks, luaStringValue(registration.name), registration.callback);
    size_t description_length = registration.description != NULL ? registration.description->length : 0;
    chargeForCopies(lua, 2 * (size_t)registration.name->length + description_length);
    addFunction(&registration);
    return 0;
}

/* ---- Loading ---- */

static void compile(Lua *lua, void *context) {
    Loading *job = context;
    Library *library = job->library;
    job->chunk =
        engineCompile(library->engine, scriptAfterShebang(library->source), "Error compiling function: ");
    library->callbacks = luaTableValue(luaNewTable(lua, 0, 0));
    engineHold(library->engine, library->callbacks);
    engineHold(library->engine, job->chunk);
}

static int findServerName(Lua *lua) {
    LuaValue name = luaArgument(lua, 2);
    if (loading == NULL || !luaIsString(name) ||
        !sliceEquals(sliceOfLuaString(luaAsString(name)), SLICE("server"))) {
        return engineRefuseField(lua);
    }
    loading->library->needs_later_lua = true;
    return luaReturn(lua, luaBoundValues(lua)[0]);
}

static int findVersion(Lua *lua) {
    LuaValue version = luaTableGet(luaAsTable(luaBoundValues(lua)[0]), luaArgument(lua, 2));
    if (luaIsNil(version)) {
        return engineRefuseField(lua);
    }
    if (loading != NULL) {
        loading->library->needs_later_lua = true;
    }
    return luaReturn(lua, version);
}

/* A library that asks for the version may refuse an older server, so the use is noted too. */
static void noteUsesOfVersion(const ScriptEngine *engine, LuaTable *api) {
    Lua *lua = engine->lua;
    luaTableSetField(lua, api, "REDIS_VERSION", LUA_NIL);
    luaTableSetField(lua, api, "REDIS_VERSION_NUM", LUA_NIL);
    api->metatable = luaNewTable(lua, 0, 1);
    luaExportBound(lua, api->metatable, (LuaExport){"__index", findVersion},
                   luaTableValue(apiNewForLoading(engine)));
}

/* While it loads, a library sees only a `redis` table that cannot reach the data. Its functions will use the
 * same table of globals later, so the others are taken out of it for the time. Its other
 * name, `server`, is looked up by a function, which notes the use. */
static void hideGlobals(Lua *lua, Loading *job) {
    const ScriptEngine *engine = job->library->engine;
    LuaTable *api = apiNewForLoading(engine);
    luaTableSetField(lua, api, "register_function", luaNativeValue(lua, registerFunction));
    noteUsesOfVersion(engine, api);
    luaTableFreeze(api);

    LuaTable *hidden = luaNewTable(lua, 0, engine->globals->entry_count);
    engineHold(engine, luaTableValue(hidden));
    hidden->metatable = engine->globals->metatable;
    job->hidden_globals = hidden;
    LuaEntry global;
    for (size_t cursor = 0; luaTableNext(engine->globals, &cursor, &global);) {
        luaTableSet(lua, hidden, global.key, global.value);
        luaTableSet(lua, engine->globals, global.key, LUA_NIL);
    }
    luaTableSetField(lua, engine->globals, "redis", luaTableValue(api));
    LuaTable *finder = luaNewTable(lua, 0, 1);
    luaExportBound(lua, finder, (LuaExport){"__index", findServerName}, luaTableValue(api));
    engine->globals->metatable = finder;
}

/* Every key still has its entry, so this cannot fail. */
static void restoreGlobals(const Loading *job) {
    const ScriptEngine *engine = job->library->engine;
    if (job->hidden_globals == NULL) {
        return;
    }
    LuaEntry global;
    for (size_t cursor = 0; luaTableNext(job->hidden_globals, &cursor, &global);) {
        luaTableSet(engine->lua, engine->globals, global.key, global.value);
    }
    engine->globals->metatable = job->hidden_globals->metatable;
    engineRelease(engine, luaTableValue(job->hidden_globals));
}

static void runChunk(Lua *lua, void *context) {
    Loading *job = context;
    hideGlobals(lua, job);
    luaPush(lua, job->chunk);
    luaCall(lua, 0, 0);
}

bool libraryLoad(Library *library, ScriptEngine *engine, int64_t time_limit_ms, Buffer *error) {
    library->engine = engine;
    Loading job = {.library = library, .last_link = &library->functions};
    if (!engineAttempt(engine, compile, &job, NULL, error)) {
        return false;
    }
    Buffer cause = {0};
    loading = &job;
    scriptLimitLoading(time_limit_ms);
    bool has_run = engineAttempt(engine, runChunk, &job, NULL, &cause);
    scriptLimitLoading(0);
    loading = NULL;
    restoreGlobals(&job);
    engineRelease(engine, job.chunk);
    if (!has_run) {
        bufferPrintf(error, "ERR Error registering functions: %s", bufferText(&cause));
    } else if (library->functions == NULL) {
        bufferAppendText(error, "ERR No functions registered");
    }
    bufferFree(&cause);
    return has_run && library->functions != NULL;
}

void libraryFree(Library *library) {
    while (library->functions != NULL) {
        LibraryFunction *function = library->functions;
        library->functions = function->next;
        memFree((void *)function->script.name);
        sliceFree(function->folded_name);
        memFree(function->description);
        memFree(function);
    }
    if (!luaIsNil(library->callbacks)) {
        engineRelease(library->engine, library->callbacks);
    }
    sliceFree(library->name);
    sliceFree(library->source);
    memFree(library);
}

size_t libraryMemory(const Library *library) {
    size_t bytes = sizeof *library + library->name.length + library->source.length;
    for (const LibraryFunction *function = library->functions; function != NULL; function = function->next) {
        bytes += sizeof *function + 2 * function->folded_name.length;
        bytes += function->description != NULL ? strlen(function->description) : 0;
    }
    return bytes;
}
