#include "info/fields.h"

#include <inttypes.h>

void infoNumber(Buffer *out, const char *name, uint64_t value) {
    bufferPrintf(out, "%s:%" PRIu64 "\r\n", name, value);
}

void infoText(Buffer *out, const char *name, const char *text) {
    bufferPrintf(out, "%s:", name);
    infoEndWithText(out, text);
}

void infoEndWithText(Buffer *out, const char *text) {
    for (; *text != '\0'; text++) {
        bufferAppendByte(out, (char)((unsigned char)*text < ' ' ? '?' : *text));
    }
    bufferAppendText(out, "\r\n");
}

void infoBytes(Buffer *out, const char *name, uint64_t bytes) {
    infoNumber(out, name, bytes);
    const char *unit = "BKMGTP";
    double amount = (double)bytes;
    for (; amount >= 1024 && unit[1] != '\0'; unit++) {
        amount /= 1024;
    }
    bufferPrintf(out, "%s_human:%.*f%c\r\n", name, *unit == 'B' ? 0 : 2, amount, *unit);
}
