#include "image.h"

#include <fcntl.h>
#include <ftw.h>
#include <sys/stat.h>

#include "fingerprint.h"
#include "os/file.h"
#include "require.h"

void imageFree(Image *image) {
    while (image->count > 0) {
        bufferFree(&image->files[--image->count].bytes);
    }
}

static bool isReadAtStart(const char *name) {
    return strstr(name, "temp-") != name && strstr(name, ".torn-") == NULL;
}

uint64_t imageFingerprint(const Image *image) {
    uint64_t sum = 0;
    for (size_t i = 0; i < image->count; i++) {
        const ImageFile *file = &image->files[i];
        const Slice bytes = isReadAtStart(file->name) ? bufferSlice(&file->bytes) : SLICE("");
        sum += fingerprintAdd(fingerprintAdd(bytes.length, sliceOf(file->name)), bytes);
    }
    return sum;
}

static int removeEntry(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status;
    (void)type;
    (void)place;
    return remove(path);
}

void removeFolder(const char *folder) {
    require(nftw(folder, removeEntry, 4, FTW_DEPTH | FTW_PHYS) == 0 || errno == ENOENT, "remove a folder");
}

static void writeFile(const ImageFile *file, const char *folder) {
    char path[FILE_PATH_SIZE];
    (void)snprintf(path, sizeof path, "%s/%s", folder, file->name);
    if (strchr(file->name, '/') != NULL) {
        char subfolder[FILE_PATH_SIZE];
        fileFolderOf(path, subfolder);
        (void)mkdir(subfolder, 0755);
    }
    const struct timespec time = {file->modified_ns / 1000000000, file->modified_ns % 1000000000};
    const int fd = fileOpen(path, FILE_CREATE_NEW);
    require(fd >= 0 && fileWriteAll(fd, file->bytes.data, file->bytes.length) &&
                futimens(fd, (struct timespec[]){time, time}) == 0,
            "write a disk's file");
    fileClose(fd);
}

void imageWrite(const Image *image, const char *folder) {
    removeFolder(folder);
    require(mkdir(folder, 0755) == 0, "create a disk's folder");
    for (size_t i = 0; i < image->count; i++) {
        writeFile(&image->files[i], folder);
    }
}
