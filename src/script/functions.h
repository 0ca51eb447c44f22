/* All libraries, and their functions by name. */
#pragma once

#include "hashtable/hashtable.h"
#include "script/library.h"

typedef enum InstallPolicy {
    INSTALL_APPEND,  /* a library of the same name is an error */
    INSTALL_REPLACE, /* it gives way */
    INSTALL_FLUSH,   /* all others give way */
    INSTALL_NEW,     /* as APPEND, with the error in FUNCTION LOAD's words */
} InstallPolicy;

/* Installs all of the libraries or none. Then `error` has the error reply. Code that is trusted, because this
 * server or its primary has accepted it before, gets more time to load. */
bool functionsInstall(const Slice *sources, size_t count, InstallPolicy policy, bool is_trusted,
                      Buffer *error);

/* False if there is no such library. */
bool functionsDelete(Slice library_name);
void functionsFlush(void);

/* NULL if there is none. The name may be in any letter case. */
const Script *functionsFind(Slice name);

/* hashtableNext gives each Library. */
HashtableIterator functionsIterateLibraries(void);

/* Whether some library might not load on a server that lacks the global `server`, or has an older version. */
bool functionsNeedLaterLua(void);

typedef struct FunctionStats {
    size_t libraries;
    size_t functions;
    size_t source_bytes;
    size_t engine_bytes;
} FunctionStats;

FunctionStats functionsStats(void);
