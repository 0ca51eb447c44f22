/* redoubt-check-rdb: loads a snapshot with the server's own reader, and says what it holds or what is wrong.
 */
#include <inttypes.h>
#include <stdio.h>

#include "config/config.h"
#include "os/inheritance.h"
#include "store/db.h"
#include "tools/common/checker.h"

static const char USAGE[] =
    "Usage: redoubt-check-rdb [--databases N] FILE\n"
    "\n"
    "Checks that the server can load a snapshot. The file is never changed. The check\n"
    "needs as much memory as the server would.\n"
    "\n"
    "  --databases N  the server's directive of that name (default 16)\n"
    "\n"
    "Exit status: 0 if it loads, 1 if it is refused, 2 if it could not be checked.\n";

static void printDatabase(const Db *db) {
    size_t counts[OBJECT_TYPE_COUNT] = {0};
    HashtableIterator iterator = hashtableIterate(&db->keys);
    for (const Object *object = hashtableNext(&iterator); object != NULL; object = hashtableNext(&iterator)) {
        counts[objectType(object)]++;
    }
    printf("db%d: keys=%zu expires=%zu", db->id, dbSize(db), db->deadline_count);
    for (ObjectType type = 0; type < OBJECT_TYPE_COUNT; type++) {
        if (counts[type] > 0) {
            printf(" %s=%zu", objectTypeName(type), counts[type]);
        }
    }
    putchar('\n');
}

static void printContents(const char *path, uint64_t file_size, const RdbLoadResult *result) {
    printf("%s: OK, RDB version %d, %" PRIu64 " bytes, %s\n", path, result->version, result->size,
           result->checksum_verified ? "checksum verified" : "no checksum");
    printf("keys=%" PRIu64 " expires=%" PRIu64 " libraries=%" PRIu64 " scripts=%" PRIu64 "\n",
           result->keys_loaded, result->keys_with_deadline, result->libraries, result->scripts);
    for (int id = 0; id < dbCount(); id++) {
        if (dbSize(dbAt(id)) > 0) {
            printDatabase(dbAt(id));
        }
    }
    if (result->keys_empty > 0) {
        printf("%" PRIu64 " keys without elements are passed over.\n", result->keys_empty);
    }
    if (result->size < file_size) {
        printf("%" PRIu64
               " bytes follow the snapshot and were not checked. For a log, use redoubt-check-aof.\n",
               file_size - result->size);
    }
}

static ExitStatus checkFile(const char *path) {
    FileStatus status;
    int fd = checkerOpen(path, &status);
    if (fd < 0) {
        return STATUS_NOT_DONE;
    }
    checkerStart();
    RdbLoadResult result;
    bool loaded = checkerLoadSnapshot(fd, status.size, true, &result);
    fileClose(fd);
    if (!loaded) {
        printf("%s: refused at offset %" PRIu64 ": %s\n", path, result.error.offset, result.error.message);
        return STATUS_REFUSED;
    }
    printContents(path, status.size, &result);
    return STATUS_SOUND;
}

int main(int argc, char **argv) {
    inheritanceMendTool();
    configSetDefaults();
    if (checkerAnswersAtOnce(argc, argv, "redoubt-check-rdb", USAGE)) {
        return 0;
    }
    if (argc == 2 && argv[1][0] != '-') {
        return checkFile(argv[1]);
    }
    if (argc == 4 && strcmp(argv[1], "--databases") == 0 && configSet("databases", argv[2])) {
        return checkFile(argv[3]);
    }
    fputs(USAGE, stderr);
    return STATUS_NOT_DONE;
}
