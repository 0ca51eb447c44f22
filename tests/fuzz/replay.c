/* Stands in for libFuzzer: gives each file that the arguments name to the target, once. */
#include "fuzz.h"

static void replayFile(const char *path) {
    FILE *file = fopen(path, "rb");
    REQUIRE(file != NULL && fseek(file, 0, SEEK_END) == 0);
    size_t size = (size_t)ftell(file);
    uint8_t *data = malloc(size + (size == 0));
    REQUIRE(fseek(file, 0, SEEK_SET) == 0 && fread(data, 1, size, file) == size);
    fclose(file);
    LLVMFuzzerTestOneInput(data, size);
    free(data);
}

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        fprintf(stderr, "%s\n", argv[i]);
        replayFile(argv[i]);
    }
    printf("replayed %d\n", argc - 1);
    return 0;
}
