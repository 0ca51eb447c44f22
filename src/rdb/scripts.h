/* Function libraries and stored scripts in snapshots. Scripting sits above this folder and is reached through
 * hooks. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/buffer.h"
#include "base/slice.h"

/* A list of source texts that owns its bytes. All zeroes is the empty list. */
typedef struct RdbTexts {
    Slice *items;
    size_t count;
    size_t capacity;
} RdbTexts;

void rdbTextsAdd(RdbTexts *texts, Slice text);
void rdbTextsFree(RdbTexts *texts);

typedef struct RdbScriptHooks {
    /* Adds the source of each library, shebang line included, with rdbTextsAdd. */
    void (*list_libraries)(RdbTexts *libraries);
    /* Replaces all libraries by these (perhaps none), or changes nothing and appends the cause to `error`. */
    bool (*replace_libraries)(const RdbTexts *libraries, Buffer *error);
    /* Caches a script, as SCRIPT LOAD does, or appends the cause to `error`. Servers before 7.0 stored them.
     */
    bool (*load_script)(Slice body, Buffer *error);
    /* Whether Redis 7.0 could not load some library. */
    bool (*needs_later_lua)(void);
} RdbScriptHooks;

/* Must be called before any data is loaded. Without hooks, a snapshot that holds code is refused. */
void rdbSetScriptHooks(RdbScriptHooks hooks);

/* Appends the payload of FUNCTION DUMP. */
void rdbDumpLibraries(const RdbTexts *libraries, Buffer *payload);

/* Reads the payload of FUNCTION RESTORE. Returns NULL, or the error to reply with (without "ERR ").
 * The caller frees `libraries` either way. */
const char *rdbParseLibraries(Slice payload, RdbTexts *libraries);

/* For the snapshot writer and reader. */
void rdbListLibraries(RdbTexts *libraries);
bool rdbLibrariesAreClassic(void);
bool rdbInstallCode(const RdbTexts *libraries, const RdbTexts *scripts, Buffer *error);
