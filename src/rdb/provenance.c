#include "rdb/provenance.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/mman.h>

#include "config/settings/aof.h"
#include "config/settings/rdb.h"
#include "os/folder.h"
#include "os/log.h"

#define RECORD_HEADER "redoubt-saved 1\n"

enum {
    RECORD_SIZE = 160,
    /* More are no backups, but the work of another server or a job that uses the same name. */
    MOST_KEPT = 3,
};

/* A line of the record: a file's size, the checksum of its ends, and its last bytes. It is empty if the file
 * cannot be read. */
typedef struct Description {
    char text[64];
} Description;

/* A child that saves shares this with the server, since it may be killed just after its rename. */
typedef struct Knowledge {
    char record[RECORD_SIZE]; /* the header, and the snapshots that a save may replace */
    unsigned kept_count;
} Knowledge;

static struct {
    FileStatus folder;
    Buffer name;
} place;

static Knowledge *knowledge(void) {
    static Knowledge unshared;
    static Knowledge *known;
    if (known == NULL) {
        void *page = mmap(NULL, sizeof *known, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
        known = page != MAP_FAILED ? page : &unshared;
    }
    return known;
}

static const char *recordPath(char path[static FILE_PATH_SIZE]) {
    (void)snprintf(path, FILE_PATH_SIZE, "%s.saved", rdb_settings.dbfilename);
    return path;
}

/* The file's name is left out, as a rename changes it. A snapshot ends on its own CRC, so the checksum of the
 * ends is 0 for every small one. Its last bytes tell those apart. */
static Description describe(const char *path) {
    Description description = {""};
    Buffer line = {0};
    FileStatus status;
    uint64_t last = 0;
    const int fd = fileOpen(path, FILE_READ);
    if (fd >= 0 && folderDescribeFile(path, &line, &status) &&
        fileReadAt(fd, &last, sizeof last, status.size > sizeof last ? status.size - sizeof last : 0) >= 0) {
        const size_t length = line.length - strlen(fileBaseName(path)) - strlen(" \n");
        (void)snprintf(description.text, sizeof description.text, "%.*s %016" PRIx64 "\n", (int)length,
                       line.data, last);
    }
    fileClose(fd);
    bufferFree(&line);
    return description;
}

static void know(const char *present, const char *incoming) {
    (void)snprintf(knowledge()->record, RECORD_SIZE, RECORD_HEADER "%s%s", present, incoming);
}

static void notePlace(void) {
    (void)fileStatusOfPath(".", &place.folder);
    place.name.length = 0;
    bufferAppendText(&place.name, rdb_settings.dbfilename);
}

/* One that cannot be read may be of value too. */
static bool hasStranger(void) {
    FileStatus status;
    if (!sliceEquals(bufferSlice(&place.name), sliceOf(rdb_settings.dbfilename)) ||
        !fileStatusOfPath(".", &status) || !fileIsSame(&status, &place.folder) ||
        !fileStatusOfPath(rdb_settings.dbfilename, &status) || !status.is_regular || status.size == 0) {
        return false;
    }
    const Description present = describe(rdb_settings.dbfilename);
    return present.text[0] == '\0' || strstr(knowledge()->record, present.text) == NULL;
}

bool provenanceRecall(void) {
    char path[FILE_PATH_SIZE];
    Buffer record = {0};
    notePlace();
    (void)folderRemoveLeftovers(recordPath(path), false);
    const bool is_read = fileReadWhole(path, RECORD_SIZE, &record) &&
                         sliceStartsWith(bufferSlice(&record), SLICE(RECORD_HEADER));
    know(is_read ? bufferText(&record) + strlen(RECORD_HEADER) : "", "");
    bufferFree(&record);
    return !hasStranger();
}

void provenanceClaim(void) {
    notePlace();
    know(describe(rdb_settings.dbfilename).text, "");
}

/* Without the record a snapshot is kept needlessly, which is no reason to fail a save. One that is there is
 * kept true with the log off, as the next start may have it on again. */
void provenanceWriteDown(void) {
    char path[FILE_PATH_SIZE];
    const Slice record = sliceOf(knowledge()->record);
    (void)recordPath(path);
    if (record.length > strlen(RECORD_HEADER) && (aof_settings.appendonly || fileExists(path))) {
        (void)folderWriteFile(path, record);
    }
}

void provenanceRecord(void) {
    provenanceClaim();
    provenanceWriteDown();
}

/* A second name leaves no moment without a snapshot. The next sync of the folder covers it. */
static bool keepStranger(void) {
    const char *path = rdb_settings.dbfilename;
    char kept[FILE_PATH_SIZE];
    if (knowledge()->kept_count == MOST_KEPT) {
        serverLog(LEVEL_WARNING,
                  "%s was not saved by this server, and is replaced, since %d such files have been kept "
                  "already. If another server or a job writes it, change dbfilename.",
                  path, MOST_KEPT);
        return true;
    }
    folderUnusedPath(kept, path, "found");
    if (!fileLink(path, kept) && !fileRename(path, kept)) {
        return false;
    }
    knowledge()->kept_count++;
    serverLog(LEVEL_WARNING, "%s was not saved by this server, so it is kept as %s", path, kept);
    return true;
}

bool provenanceMakeWayFor(const char *temporary) {
    if (hasStranger() && !keepStranger()) {
        return false;
    }
    know(describe(rdb_settings.dbfilename).text, describe(temporary).text);
    provenanceWriteDown();
    return true;
}
