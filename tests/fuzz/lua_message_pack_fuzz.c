/* Unpacks the input as MessagePack. What unpacks must pack, and that must unpack again. */
#include "lua_fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return fuzzLua("pcall(cmsgpack.unpack, ...)\n"
                   "pcall(cmsgpack.unpack_limit, ..., 3, 1)\n"
                   "local unpacked, _, value = pcall(cmsgpack.unpack_one, ...)\n"
                   "if not unpacked then return end\n"
                   "local repacked, again = pcall(cmsgpack.unpack, cmsgpack.pack(value))\n"
                   "-- Packing cuts deep tables off with nil, which can leave a key that is nil.\n"
                   "assert(repacked and type(again) == type(value) or again == 'table index is nil')",
                   data, size);
}
