/* Decodes the input as JSON. What decodes must encode, and that text must survive another round unchanged. */
#include "lua_fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return fuzzLua("local decoded, value = pcall(cjson.decode, ...)\n"
                   "if not decoded then return end\n"
                   "cjson.encode_invalid_numbers(true)\n"
                   "local text = cjson.encode(cjson.decode(cjson.encode(value)))\n"
                   "assert(cjson.encode(cjson.decode(text)) == text)",
                   data, size);
}
