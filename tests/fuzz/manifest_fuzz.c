/* The input is the manifest of a Redis 7 log. It must never name a file outside its own folder. */
#include "aof/format/manifest.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    AofManifest manifest;
    Buffer error = {0};
    if (aofManifestParse((Slice){(const char *)data, size}, "d/manifest", &manifest, &error)) {
        REQUIRE(manifest.count > 0);
        for (size_t i = 0; i < manifest.count; i++) {
            REQUIRE(strncmp(manifest.paths[i], "d/", 2) == 0 && strchr(manifest.paths[i] + 2, '/') == NULL);
        }
        aofManifestFree(&manifest);
    } else {
        REQUIRE(error.length > 0);
    }
    bufferFree(&error);
    return 0;
}
