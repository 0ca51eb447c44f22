/* Joins scripts and functions to the server. */
#include "script/cache.h"
#include "script/functions.h"
#include "script/memory.h"
#include "script/persistence.h"
#include "server/info.h"
#include "server/subsystem.h"

static bool start(void) {
    scriptInstallSnapshotHooks();
    return true;
}

static void appendMemoryInfo(Buffer *out) {
    ScriptCacheStats scripts = scriptCacheStats();
    FunctionStats functions = functionsStats();
    infoBytes(out, "used_memory_lua", scripts.engine_bytes);
    infoNumber(out, "used_memory_vm_eval", scripts.engine_bytes);
    infoNumber(out, "used_memory_scripts_eval", scripts.source_bytes);
    infoNumber(out, "number_of_cached_scripts", scripts.count);
    infoNumber(out, "number_of_functions", functions.functions);
    infoNumber(out, "number_of_libraries", functions.libraries);
    infoNumber(out, "used_memory_vm_functions", functions.engine_bytes);
    infoBytes(out, "used_memory_vm_total", scripts.engine_bytes + functions.engine_bytes);
    infoNumber(out, "used_memory_functions", functions.source_bytes);
    infoBytes(out, "used_memory_scripts", scripts.source_bytes + functions.source_bytes);
}

const Subsystem script_subsystem = {
    .order = ORDER_FEATURE,
    .start = start,
    .info = {[INFO_MEMORY] = appendMemoryInfo},
    .uncounted_memory = scriptMemoryUsed,
};
