/* Text files that people edit: the config file and the ACL file. */
#pragma once

#include "base/buffer.h"
#include "config/config.h"

enum {
    TEXT_FILE_SIZE_MAX = 64 << 20
};

/* Whether a file that starts with these bytes, four unless it has fewer, is UTF-16 or UTF-32. */
bool textIsWide(Slice start);

/* Appends the text without a byte-order mark, and as UTF-8 if it was UTF-16 or UTF-32. Fails if it is not
 * text. `origin` names it in the error. */
bool textDecode(Slice bytes, const char *origin, Buffer *text, ConfigError *error);

/* Reads and decodes a file, or standard input if the path is "-". */
bool textFileRead(const char *path, Buffer *text, ConfigError *error);

/* Replaces a file atomically and durably. It keeps its permissions; a new one is private. */
bool textFileWrite(const char *path, Slice text, ConfigError *error);

/* Takes the next line off *rest, without its LF, CRLF or CR. Returns false when there is none. */
bool textNextLine(Slice *rest, Slice *line);
