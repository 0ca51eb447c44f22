#include "script/cache.h"

#include <ctype.h>

#include "alloc/alloc.h"
#include "config/settings/script.h"
#include "hashtable/hashtable.h"
#include "script/flags.h"
#include "sha/sha.h"

typedef struct CachedScript {
    Script script;
    Link evictable_link; /* not linked once it is pinned */
    size_t compiled_bytes;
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
static LinkList evictable; /* the least recently used first */
static size_t evictable_bytes;

uint64_t evicted_script_count;

static size_t costOf(const CachedScript *cached) {
    return memUsableSize(cached) + cached->compiled_bytes;
}

static void pin(CachedScript *cached) {
    evictable_bytes -= cached->evictable_link.is_linked ? costOf(cached) : 0;
    linkRemove(&evictable, &cached->evictable_link);
}

static const Script *used(CachedScript *cached) {
    if (cached != NULL && cached->evictable_link.is_linked) {
        linkRemove(&evictable, &cached->evictable_link);
        linkAppend(&evictable, &cached->evictable_link);
    }
    return cached != NULL ? &cached->script : NULL;
}

/* Spares the newest, which is about to run. No other is running, since scripts cannot add scripts. */
static void evictExcess(void) {
    size_t limit = script_settings.eval_cache_max_memory;
    while (limit > 0 && evictable_bytes > limit && evictable.count > 1) {
        CachedScript *oldest = LINK_OWNER(linkPopFirst(&evictable), CachedScript, evictable_link);
        evictable_bytes -= costOf(oldest);
        source_bytes -= memUsableSize(oldest);
        hashtableRemove(&by_sha, shaOf(oldest));
        hashtableRemove(&by_source, sourceOf(oldest));
        engineRelease(&engine, oldest->script.function);
        memFree(oldest);
        evicted_script_count++;
    }
}

const Script *scriptCacheFindSha(Slice sha) {
    CachedScript *cached = hashtableFind(&by_sha, sha);
    if (cached == NULL && sha.length == SHA1_HEX_LENGTH) {
        char lower[SHA1_HEX_LENGTH];
        for (size_t i = 0; i < SHA1_HEX_LENGTH; i++) {
            lower[i] = (char)tolower((unsigned char)sha.data[i]);
        }
        cached = hashtableFind(&by_sha, (Slice){lower, SHA1_HEX_LENGTH});
    }
    return used(cached);
}

Slice scriptCacheSource(const Script *script) {
    return sourceOf(script);
}

static void compile(Lua *lua, void *context) {
    (void)lua;
    CachedScript *cached = context;
    size_t before = engineMemory(&engine);
    cached->script.function = engineCompile(&engine, scriptAfterShebang(sourceOf(cached)),
                                            "Error compiling script (new function): ");
    cached->compiled_bytes = engineMemory(&engine) > before ? engineMemory(&engine) - before : 0;
    engineHold(&engine, cached->script.function);
}

static CachedScript *addNew(Slice source, Buffer *error) {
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
        linkAppend(&evictable, &cached->evictable_link);
        evictable_bytes += costOf(cached);
        return cached;
    }
    memFree(cached);
    return NULL;
}

const Script *scriptCacheAdd(Slice source, bool pins, Buffer *error) {
    CachedScript *cached = hashtableFind(&by_source, source);
    cached = cached != NULL ? cached : addNew(source, error);
    const Script *script = used(cached);
    if (cached != NULL && pins) {
        pin(cached);
    } else if (cached != NULL && cached->evictable_link.is_linked) {
        evictExcess();
    }
    return script;
}

void scriptCacheFlush(void) {
    hashtableClear(&by_source, NULL);
    hashtableClear(&by_sha, memFree);
    source_bytes = 0;
    evictable = (LinkList){0};
    evictable_bytes = 0;
    engineStop(&engine);
}

ScriptCacheStats scriptCacheStats(void) {
    return (ScriptCacheStats){
        .count = hashtableSize(&by_sha),
        .source_bytes = source_bytes + hashtableMemory(&by_sha) + hashtableMemory(&by_source),
        .engine_bytes = engineMemory(&engine),
    };
}
