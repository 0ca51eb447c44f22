/* maxmemory, and the upkeep of the heap and the keyspace. */
#include "config/config.h"
#include "limits/maxmemory.h"
#include "server/wire.h"
#include "upkeep/keyspace.h"
#include "upkeep/memory.h"

void wireMemory(void) {
    memoryUpkeepInit();
    keyspaceUpkeepInit();
    maxmemoryApplySettings();
    configOnChange("maxmemory", maxmemoryApplySettings);
}
