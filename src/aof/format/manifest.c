/* Each line is a comment or pairs of words, in any order: file NAME seq NUMBER type b|i|h. Other pairs are
 * passed over, as are files of type h, which only await deletion. */
#include "aof/format/manifest.h"

#include <errno.h>

#include "alloc/alloc.h"
#include "base/array.h"
#include "config/words.h"
#include "number/number.h"
#include "os/file.h"

enum {
    MANIFEST_SIZE_LIMIT = 1024 * 1024
};

typedef struct ManifestParser {
    AofManifest *manifest;
    Slice folder; /* with its slash, or empty */
    int64_t last_sequence;
} ManifestParser;

static Slice valueOf(const Words *words, const char *name) {
    for (size_t i = 0; i + 1 < words->count; i += 2) {
        if (sliceIs(words->items[i], name)) {
            return words->items[i + 1];
        }
    }
    return SLICE("");
}

static bool isPlainFileName(Slice name) {
    return name.length > 0 && memchr(name.data, '/', name.length) == NULL &&
           memchr(name.data, '\0', name.length) == NULL;
}

static void insertPath(ManifestParser *parser, size_t index, Slice name) {
    AofManifest *manifest = parser->manifest;
    Buffer path = {0};
    bufferAppendSlice(&path, parser->folder);
    bufferAppendSlice(&path, name);
    manifest->paths = arrayWithRoom(manifest->paths, manifest->count, sizeof(char *));
    memmove(&manifest->paths[index + 1], &manifest->paths[index], (manifest->count - index) * sizeof(char *));
    manifest->paths[index] = sliceToText(bufferSlice(&path));
    manifest->count++;
    bufferFree(&path);
}

/* These return NULL, or what is wrong with the line. */
static const char *parseEntry(ManifestParser *parser, const Words *words) {
    Slice name = valueOf(words, "file");
    Slice type = valueOf(words, "type");
    int64_t sequence;
    if (words->count % 2 != 0 || !parseInt64(valueOf(words, "seq"), &sequence) || type.length != 1) {
        return "is not of the form \"file NAME seq NUMBER type LETTER\"";
    }
    if (!isPlainFileName(name)) {
        return "does not name a file of the manifest's own folder";
    }
    switch (type.data[0]) {
    case 'b':
        if (parser->manifest->has_base) {
            return "names a second base file";
        }
        parser->manifest->has_base = true;
        insertPath(parser, 0, name);
        return NULL;
    case 'i':
        if (sequence <= parser->last_sequence) {
            return "is out of sequence";
        }
        parser->last_sequence = sequence;
        insertPath(parser, parser->manifest->count, name);
        return NULL;
    case 'h':
        return NULL;
    default:
        return "has an unknown file type";
    }
}

static const char *parseLine(ManifestParser *parser, Slice line) {
    if (line.length > 0 && line.data[0] == '#') {
        return NULL;
    }
    Words words = {0};
    const char *problem = NULL;
    if (!wordsSplit(&line, (SplitRules){0}, &words)) {
        problem = "has an unclosed quote";
    } else if (words.count > 0) {
        problem = parseEntry(parser, &words);
    }
    wordsFree(&words);
    return problem;
}

bool aofManifestParse(Slice text, const char *path, AofManifest *manifest, Buffer *error) {
    *manifest = (AofManifest){0};
    ManifestParser parser = {manifest, {path, (size_t)(fileBaseName(path) - path)}, 0};
    for (size_t number = 1; text.length > 0; number++) {
        const char *end = memchr(text.data, '\n', text.length);
        size_t length = end != NULL ? (size_t)(end - text.data) : 0;
        const char *problem = end != NULL ? parseLine(&parser, slicePrefix(text, length)) : "is cut short";
        if (problem != NULL) {
            bufferPrintf(error, "line %zu %s", number, problem);
            aofManifestFree(manifest);
            return false;
        }
        text = (Slice){end + 1, text.length - length - 1};
    }
    if (manifest->count == 0) {
        bufferAppendText(error, "it names no files");
    }
    return manifest->count > 0;
}

bool aofManifestRead(const char *path, AofManifest *manifest, Buffer *error) {
    Buffer text = {0};
    const bool is_read = fileReadWhole(path, MANIFEST_SIZE_LIMIT, &text);
    if (!is_read) {
        bufferAppendText(error, errno == EFBIG ? "it is larger than the 1 MB that a manifest may have"
                                               : strerror(errno));
    }
    const bool parsed = is_read && aofManifestParse(bufferSlice(&text), path, manifest, error);
    bufferFree(&text);
    return parsed;
}

void aofManifestFree(AofManifest *manifest) {
    for (size_t i = 0; i < manifest->count; i++) {
        memFree(manifest->paths[i]);
    }
    memFree(manifest->paths);
    *manifest = (AofManifest){0};
}
