/* Compiles the input as Lua, and runs it if it compiles. */
#include "lua_fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return fuzzLua("local chunk, problem = loadstring(..., '=input')\n"
                   "if chunk then pcall(chunk, 1, 'two', {3}) else assert(type(problem) == 'string') end",
                   data, size);
}
