#include "config/text_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/file.h"

typedef struct {
    size_t unit_size;
    bool is_big_endian;
} Encoding;

enum {
    BYTE_ORDER_MARK = 0xfeff,
    HIGH_SURROGATE = 0xd800,
    LOW_SURROGATE = 0xdc00,
    SURROGATE_SPAN = 0x400
};

static uint32_t unitAt(Slice bytes, size_t offset, Encoding encoding) {
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.unit_size; i++) {
        size_t position = encoding.is_big_endian ? i : encoding.unit_size - 1 - i;
        unit = unit << 8 | (uint8_t)bytes.data[offset + position];
    }
    return unit;
}

/* A wide file begins with a byte-order mark or, failing that, with an ASCII character padded by zeros. */
static Encoding detectEncoding(Slice bytes) {
    static const Encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < sizeof(wide) / sizeof(wide[0]); i++) {
        uint32_t first = bytes.length >= wide[i].unit_size ? unitAt(bytes, 0, wide[i]) : 0;
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80)) {
            return wide[i];
        }
    }
    return (Encoding){1, false};
}

bool textIsWide(Slice start) {
    return detectEncoding(start).unit_size > 1;
}

static void appendUtf8(Buffer *text, uint32_t character) {
    static const uint8_t lead_bits[] = {0x00, 0xc0, 0xe0, 0xf0};
    size_t following = (size_t)(character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    bufferAppendByte(text, (char)(lead_bits[following] | character >> (6 * following)));
    while (following-- > 0) {
        bufferAppendByte(text, (char)(0x80 | (character >> (6 * following) & 0x3f)));
    }
}

static bool decodeWide(Slice bytes, Encoding encoding, Buffer *text) {
    if (bytes.length % encoding.unit_size != 0) {
        return false;
    }
    for (size_t offset = 0; offset < bytes.length; offset += encoding.unit_size) {
        uint32_t character = unitAt(bytes, offset, encoding);
        if (character - HIGH_SURROGATE < SURROGATE_SPAN && offset + encoding.unit_size < bytes.length) {
            offset += encoding.unit_size;
            uint32_t low = unitAt(bytes, offset, encoding) - LOW_SURROGATE;
            if (low >= SURROGATE_SPAN) {
                return false;
            }
            character = 0x10000 + (character - HIGH_SURROGATE) * SURROGATE_SPAN + low;
        }
        if (character - HIGH_SURROGATE < 2 * SURROGATE_SPAN || character > 0x10ffff) {
            return false;
        }
        appendUtf8(text, character);
    }
    return true;
}

bool textDecode(Slice bytes, const char *origin, Buffer *text, ConfigError *error) {
    Encoding encoding = detectEncoding(bytes);
    if (encoding.unit_size == 1) {
        bufferAppendSlice(text, bytes);
    } else if (!decodeWide(bytes, encoding, text)) {
        return configFail(error, "%s: damaged UTF-%zu text; save it as UTF-8", origin,
                          8 * encoding.unit_size);
    }
    Slice mark = SLICE("\xef\xbb\xbf");
    if (sliceEquals(slicePrefix(bufferSlice(text), mark.length), mark)) {
        bufferConsume(text, mark.length);
    }
    Slice rest = bufferSlice(text);
    Slice line;
    for (size_t number = 1; textNextLine(&rest, &line); number++) {
        if (memchr(line.data, '\0', line.length) != NULL) {
            return configFail(error, "%s:%zu: a zero byte; this is not a text file", origin, number);
        }
    }
    return true;
}

/* It reads a stream, because a config file may be a pipe. */
static bool readBytes(FILE *file, const char *path, Buffer *bytes, ConfigError *error) {
    while (!feof(file)) {
        bytes->length += fread(bufferReserve(bytes, BUFSIZ), 1, BUFSIZ, file);
        if (ferror(file)) {
            return configFail(error, "cannot read '%s': %s", path, strerror(errno));
        }
        if (bytes->length > TEXT_FILE_SIZE_MAX) {
            return configFail(error, "'%s' is larger than %d MB", path, TEXT_FILE_SIZE_MAX >> 20);
        }
    }
    return true;
}

bool textFileRead(const char *path, Buffer *text, ConfigError *error) {
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
    if (file == NULL) {
        return configFail(error, "cannot open '%s': %s", path, strerror(errno));
    }
    Buffer bytes = {0};
    bool is_read = readBytes(file, path, &bytes, error) && textDecode(bufferSlice(&bytes), path, text, error);
    bufferFree(&bytes);
    if (file != stdin) {
        fclose(file);
    }
    return is_read;
}

static bool copyPermissions(const char *path, int fd) {
    struct stat old;
    if (stat(path, &old) != 0) {
        return errno == ENOENT;
    }
    /* A sandbox may refuse every fchown, also one that would change nothing. */
    struct stat created;
    bool has_group = fchown(fd, old.st_uid, old.st_gid) == 0 || fchown(fd, (uid_t)-1, old.st_gid) == 0 ||
                     (fstat(fd, &created) == 0 && created.st_gid == old.st_gid);
    /* What the old group could do must not pass to another. */
    return fchmod(fd, old.st_mode & (has_group ? 0777 : 0707)) == 0;
}

bool textFileWrite(const char *path, Slice text, ConfigError *error) {
    char *resolved = realpath(path, NULL); /* a symbolic link stays one */
    const char *target = resolved != NULL ? resolved : path;
    Buffer temporary = {0};
    bufferPrintf(&temporary, "%s.XXXXXX", target);
    bufferText(&temporary);
    /* The text holds passwords, so the file must be private from its first moment. */
    int fd = mkostemp(temporary.data, O_CLOEXEC);
    bool is_written = fd >= 0 && copyPermissions(target, fd) && fileWriteAll(fd, text.data, text.length) &&
                      fileCommit(fd, temporary.data, target);
    if (!is_written) {
        configFail(error, "cannot write '%s': %s", path, strerror(errno));
    }
    if (!is_written && fd >= 0) {
        fileRemove(temporary.data);
    }
    fileClose(fd);
    bufferFree(&temporary);
    free(resolved);
    return is_written;
}

bool textNextLine(Slice *rest, Slice *line) {
    if (rest->length == 0) {
        return false;
    }
    size_t length = 0;
    while (length < rest->length && rest->data[length] != '\n' && rest->data[length] != '\r') {
        length++;
    }
    *line = (Slice){rest->data, length};
    if (length < rest->length && rest->data[length] == '\r') {
        length++;
    }
    if (length < rest->length && rest->data[length] == '\n') {
        length++;
    }
    *rest = (Slice){rest->data + length, rest->length - length};
    return true;
}
