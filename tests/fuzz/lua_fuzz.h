/* Shared by the Lua targets: runs a chunk on the input, in a new interpreter with little time and memory. */
#pragma once

#include <stdlib.h>

#include "fuzz.h"
#include "lua/libraries.h"
#include "lua/native.h"
#include "lua/table.h"
#include "lua/text.h"

enum {
    FUZZ_MEMORY_LIMIT = 8 << 20,
    FUZZ_INTERRUPT_LIMIT = 20,
};

typedef struct {
    const char *source;
    const uint8_t *data;
    size_t size;
} LuaFuzzCase;

static int interrupt_count;

static void abortWhenOutOfTime(Lua *lua) {
    if (++interrupt_count > FUZZ_INTERRUPT_LIMIT) {
        luaAbort(lua, LUA_NIL);
    }
}

static void runCase(Lua *lua, void *context) {
    const LuaFuzzCase *fuzz_case = context;
    luaOpenAll(lua);
    luaPush(lua, luaCompile(lua, fuzz_case->source, strlen(fuzz_case->source), luaFormat(lua, "=target")));
    luaPush(lua, luaString(lua, (const char *)fuzz_case->data, fuzz_case->size));
    luaCall(lua, 1, 0);
}

/* The chunk gets the input as its argument. Any error that it lets out, but for the two limits, is a finding.
 */
static inline int fuzzLua(const char *source, const uint8_t *data, size_t size) {
    LuaOptions options = {.allocator = {malloc, realloc, free}, .interrupt = abortWhenOutOfTime};
    Lua *lua = luaCreate(&options);
    luaLimitGrowth(lua, FUZZ_MEMORY_LIMIT);
    interrupt_count = 0;
    LuaFailure failure;
    bool succeeded = luaProtect(lua, runCase, &(LuaFuzzCase){source, data, size}, &failure);
    REQUIRE(succeeded || failure.out_of_memory || interrupt_count > FUZZ_INTERRUPT_LIMIT);
    luaCollect(lua);
    luaDestroy(lua);
    return 0;
}
