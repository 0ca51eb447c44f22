#include "tools/common/info.h"

#include <stdio.h>

#include "number/number.h"
#include "tools/common/fatal.h"

bool infoFetch(Connection *connection, const char *section, Reply *info) {
    if (!connectionIsOpen(connection) && !connectionOpen(connection)) {
        return false;
    }
    if (!connectionCall(connection, WORDS(SLICE("INFO"), sliceOf(section)), info)) {
        return false;
    }
    if (info->kind == REPLY_ERROR) {
        fatal("INFO failed: %s", info->text.data);
    }
    return true;
}

Slice infoFieldText(const Reply *info, const char *name) {
    size_t length = strlen(name);
    for (const char *line = strchr(info->text.data, '\n'); line != NULL; line = strchr(line, '\n')) {
        line++;
        if (strncmp(line, name, length) == 0 && line[length] == ':') {
            const char *value = line + length + 1;
            return (Slice){value, strcspn(value, "\r\n")};
        }
    }
    return SLICE("");
}

int64_t infoInteger(const Reply *info, const char *name) {
    int64_t value = 0;
    parseInt64(infoFieldText(info, name), &value);
    return value;
}

ShortText infoHumanBytes(int64_t bytes) {
    const char *unit = "BKMGTPE";
    double size = (double)bytes;
    for (; size >= 1024; unit++) {
        size /= 1024;
    }
    ShortText result;
    snprintf(result.text, sizeof(result.text), "%.*f%c", *unit == 'B' ? 0 : 2, size, *unit);
    return result;
}
