#include "script/cache.h"

#include <ctype.h>

#include "alloc/alloc.h"
#include "hashtable/hashtable.h"
#include "script/flags.h"
#include "sha/sha.h"

typedef struct CachedScript {
    Script script;
    char sha[SHA1_HEX_LENGTH + 1];
    size_t length;
    char source[];
} CachedScript;

static Slice shaOf(const void *entry) {
    return (Slice){((const CachedScript *)entry)->sha, SHA1_HEX_LENGTH};
}

static Slice sourceOf(const void *entry) {
    const CachedScript *cached = entry;
    return (Slice){cached->source, cached->length};
}

static ScriptEngine engine;
static Hashtable by_sha = {.key_of = shaOf};
static Hashtable by_source = {.key_of = sourceOf}; /* spares a repeated EVAL the SHA-1 */
static size_t source_bytes;

static const Script *scriptOf(const CachedScript *cached) {
    return cached != NULL ? &cached->script : NULL;
}

const Script *scriptCacheFindSha(Slice sha) {
    const CachedScript *cached = hashtableFind(&by_sha, sha);
    if (cached == NULL && sha.length == SHA1_HEX_LENGTH) {
        char lower[SHA1_HEX_LENGTH];
        for (size_t i = 0; i < SHA1_HEX_LENGTH; i++) {
            lower[i] = (char)tolower((unsigned char)sha.data[i]);
        }
        cached = hashtableFind(&by_sha, (Slice){lower, SHA1_HEX_LENGTH});
    }
    return scriptOf(cached);
}

static const Script *scriptCacheFindSource(Slice source) {
    return scriptOf(hashtableFind(&by_source, source));
}

static void compile(Lua *lua, void *context) {
    (void)lua;
    CachedScript *cached = context;
    cached->script.function = engineCompile(&engine, scriptAfterShebang(sourceOf(cached)),
                                            "Error compiling script (new function): ");
    engineHold(&engine, cached->script.function);
}

static const Script *addNew(Slice source, Buffer *error) {
    CachedScript *cached = memAlloc(sizeof *cached + source.length);
    *cached = (CachedScript){.script = {.engine = &engine, .name = cached->sha}, .length = source.length};
    memcpy(cached->source, source.data, source.length);
    sha1Hex(source, cached->sha);
    if (hashtableFind(&by_sha, shaOf(cached)) != NULL) {
        bufferAppendText(error, "ERR a different script with the same SHA-1 is already loaded");
    } else if (scriptParseFlags(source, &cached->script.flags, error) &&
               engineAttempt(&engine, compile, cached, NULL, error)) {
        hashtableAdd(&by_sha, cached);
        hashtableAdd(&by_source, cached);
        source_bytes += memUsableSize(cached);
        return &cached->script;
    }
    memFree(cached);
    return NULL;
}

const Script *scriptCacheAdd(Slice source, Buffer *error) {
    const Script *known = scriptCacheFindSource(source);
    return known != NULL ? known : addNew(source, error);
}

void scriptCacheFlush(void) {
    hashtableClear(&by_source, NULL);
    hashtableClear(&by_sha, memFree);
    source_bytes = 0;
    engineStop(&engine);
}

ScriptCacheStats scriptCacheStats(void) {
    return (ScriptCacheStats){
        .count = hashtableSize(&by_sha),
        .source_bytes = source_bytes + hashtableMemory(&by_sha) + hashtableMemory(&by_source),
        .engine_bytes = engineMemory(&engine),
    };
}
