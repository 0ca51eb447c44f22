/* One library of functions: reading its "#!" line, and running it so that it registers them. */
#pragma once

#include "script/run.h"

typedef struct Library Library;

typedef struct LibraryFunction {
    Script script;
    Library *library;
    Slice folded_name; /* in lower case */
    char *description; /* NULL if it has none */
    struct LibraryFunction *next;
} LibraryFunction;

struct Library {
    ScriptEngine *engine;
    Slice name;
    Slice source;
    LibraryFunction *functions; /* in the order of registration */
    LuaValue callbacks;   /* a table by name, which keeps them from the collector; nil until it is loaded */
    bool needs_later_lua; /* it read the global `server`, or the version, while it loaded */
};

/* Each puts the error reply in `error` when it fails. */
Library *libraryParse(Slice source, Buffer *error);
bool libraryLoad(Library *library, ScriptEngine *engine, int64_t time_limit_ms, Buffer *error);

void libraryFree(Library *library);
size_t libraryMemory(const Library *library);

/* Appends a function's name as lookups spell it. */
void libraryFoldName(Slice name, Buffer *folded);
