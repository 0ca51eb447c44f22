#include "tools/cli/format.h"

#include "number/number.h"

static bool isMapValue(const Reply *parent, size_t index) {
    return parent->kind == REPLY_MAP && index % 2 == 1;
}

static const char *booleanText(const Reply *reply) {
    return reply->integer != 0 ? "true" : "false";
}

static bool isNumber(const Reply *reply) {
    return reply->kind == REPLY_INTEGER || reply->kind == REPLY_DOUBLE || reply->kind == REPLY_BIG_NUMBER;
}

/* --- Standard --- */

static void appendStandard(Buffer *out, const Reply *reply, int indent);

static bool takesSeveralLines(const Reply *reply) {
    size_t one_entry = reply->kind == REPLY_MAP ? 2 : 1;
    if (reply->count != one_entry) {
        return reply->count > one_entry;
    }
    return takesSeveralLines(&reply->elements[one_entry - 1]);
}

/* The first entry continues the current line; the others are indented to stand under it. */
static void appendEntries(Buffer *out, const Reply *reply, int indent) {
    size_t stride = reply->kind == REPLY_MAP ? 2 : 1;
    const char *bullet = reply->kind == REPLY_MAP ? "#" : reply->kind == REPLY_SET ? "~" : ")";
    int digits = (int)countDigits(reply->count / stride);
    int inner_indent = indent + digits + 2;
    for (size_t i = 0; i < reply->count; i += stride) {
        bufferPrintf(out, "%*s%*zu%s ", i == 0 ? 0 : indent, "", digits, i / stride + 1, bullet);
        appendStandard(out, &reply->elements[i], inner_indent);
        if (reply->kind == REPLY_MAP) {
            bufferAppendText(out, " => ");
            if (takesSeveralLines(&reply->elements[i + 1])) {
                bufferPrintf(out, "\n%*s", inner_indent, "");
            }
            appendStandard(out, &reply->elements[i + 1], inner_indent);
        }
        if (i + stride < reply->count) {
            bufferAppendByte(out, '\n');
        }
    }
}

/* What precedes a scalar's text, or stands for an empty aggregate. */
static const char *standardLabel(ReplyKind kind) {
    switch (kind) {
    case REPLY_ERROR:
        return "(error) ";
    case REPLY_INTEGER:
        return "(integer) ";
    case REPLY_DOUBLE:
        return "(double) ";
    case REPLY_BIG_NUMBER:
        return "(big number) ";
    case REPLY_NULL:
        return "(nil)";
    case REPLY_ARRAY:
        return "(empty array)";
    case REPLY_SET:
        return "(empty set)";
    case REPLY_MAP:
        return "(empty hash)";
    case REPLY_PUSH:
        return "(empty push)";
    default:
        return "";
    }
}

static void appendStandard(Buffer *out, const Reply *reply, int indent) {
    if (reply->count > 0) {
        appendEntries(out, reply, indent);
    } else if (reply->kind == REPLY_BULK) {
        bufferAppendQuoted(out, reply->text);
    } else if (reply->kind == REPLY_BOOLEAN) {
        bufferPrintf(out, "(%s)", booleanText(reply));
    } else {
        bufferAppendText(out, standardLabel(reply->kind));
        bufferAppendSlice(out, reply->text);
    }
}

/* --- Raw and CSV --- */

static void appendRaw(Buffer *out, const Reply *reply, const char *separator) {
    for (size_t i = 0; i < reply->count; i++) {
        bufferAppendText(out, i == 0 ? "" : isMapValue(reply, i) ? " " : separator);
        appendRaw(out, &reply->elements[i], separator);
    }
    if (reply->kind == REPLY_BOOLEAN) {
        bufferPrintf(out, "(%s)", booleanText(reply));
    } else {
        bufferAppendSlice(out, reply->text);
        bufferAppendText(out, reply->kind == REPLY_ERROR ? "\n" : "");
    }
}

static void appendCsv(Buffer *out, const Reply *reply) {
    if (replyIsAggregate(reply)) {
        for (size_t i = 0; i < reply->count; i++) {
            bufferAppendText(out, i == 0 ? "" : ",");
            appendCsv(out, &reply->elements[i]);
        }
    } else if (reply->kind == REPLY_NULL) {
        bufferAppendText(out, "NULL");
    } else if (reply->kind == REPLY_BOOLEAN) {
        bufferAppendText(out, booleanText(reply));
    } else if (isNumber(reply)) {
        bufferAppendSlice(out, reply->text);
    } else {
        bufferAppendText(out, reply->kind == REPLY_ERROR ? "ERROR," : "");
        bufferAppendQuoted(out, reply->text);
    }
}

/* --- JSON --- */

static void appendJsonString(Buffer *out, Slice text) {
    static const char escaped[] = "\"\\\b\f\n\r\t";
    static const char letters[] = "\"\\bfnrt";
    bufferAppendByte(out, '"');
    for (size_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.data[i];
        const char *special = memchr(escaped, byte, sizeof(escaped) - 1);
        if (special != NULL) {
            bufferAppendByte(out, '\\');
            bufferAppendByte(out, letters[special - escaped]);
        } else if (byte < ' ') {
            bufferPrintf(out, "\\u%04x", byte);
        } else {
            bufferAppendByte(out, (char)byte);
        }
    }
    bufferAppendByte(out, '"');
}

/* Quoted JSON holds the text as the standard mode escapes it, so it is ASCII whatever the bytes. */
static void appendJsonText(Buffer *out, Slice text, OutputMode mode) {
    if (mode == OUTPUT_JSON) {
        appendJsonString(out, text);
        return;
    }
    Buffer quoted = {0};
    bufferAppendQuoted(&quoted, text);
    appendJsonString(out, (Slice){quoted.data + 1, quoted.length - 2});
    bufferFree(&quoted);
}

static void appendJson(Buffer *out, const Reply *reply, OutputMode mode);

/* JSON keys are strings, so any other key is written as a string that holds its JSON. */
static void appendJsonKey(Buffer *out, const Reply *key, OutputMode mode) {
    Buffer text = {0};
    appendJson(&text, key, mode);
    if (text.data[0] == '"') {
        bufferAppendSlice(out, bufferSlice(&text));
    } else {
        appendJsonString(out, bufferSlice(&text));
    }
    bufferFree(&text);
}

static void appendJson(Buffer *out, const Reply *reply, OutputMode mode) {
    if (replyIsAggregate(reply)) {
        bool is_map = reply->kind == REPLY_MAP;
        bufferAppendByte(out, is_map ? '{' : '[');
        for (size_t i = 0; i < reply->count; i++) {
            bufferAppendText(out, i == 0 ? "" : isMapValue(reply, i) ? ":" : ",");
            (is_map && i % 2 == 0 ? appendJsonKey : appendJson)(out, &reply->elements[i], mode);
        }
        bufferAppendByte(out, is_map ? '}' : ']');
    } else if (reply->kind == REPLY_NULL) {
        bufferAppendText(out, "null");
    } else if (reply->kind == REPLY_BOOLEAN) {
        bufferAppendText(out, booleanText(reply));
    } else if (isNumber(reply)) {
        bufferAppendSlice(out, reply->text);
    } else {
        bufferAppendText(out, reply->kind == REPLY_ERROR ? "error:" : "");
        appendJsonText(out, reply->text, mode);
    }
}

void formatReply(Buffer *out, const Reply *reply, const OutputStyle *style) {
    switch (style->mode) {
    case OUTPUT_STANDARD:
        appendStandard(out, reply, 0);
        break;
    case OUTPUT_RAW:
        appendRaw(out, reply, style->element_separator);
        break;
    case OUTPUT_CSV:
        appendCsv(out, reply);
        break;
    case OUTPUT_JSON:
    case OUTPUT_QUOTED_JSON:
        appendJson(out, reply, style->mode);
        break;
    }
    bufferAppendText(out, style->mode == OUTPUT_RAW ? style->reply_terminator : "\n");
}

void formatReport(Buffer *out, const Reply *reply, const OutputStyle *style) {
    size_t start = out->length;
    appendRaw(out, reply, style->element_separator);
    if (out->length > start && out->data[out->length - 1] != '\n') {
        bufferAppendByte(out, '\n');
    }
}

void formatPush(Buffer *out, const Reply *push, const OutputStyle *style) {
    bool names_invalid_keys =
        push->count == 2 && sliceIs(push->elements[0].text, "invalidate") && push->elements[1].count > 0;
    if (style->mode != OUTPUT_STANDARD || !names_invalid_keys) {
        formatReply(out, push, style);
        return;
    }
    const Reply *keys = &push->elements[1];
    bufferAppendText(out, "-> invalidate: ");
    for (size_t i = 0; i < keys->count; i++) {
        bufferAppendText(out, i == 0 ? "'" : ", '");
        bufferAppendSlice(out, keys->elements[i].text);
        bufferAppendByte(out, '\'');
    }
    bufferAppendByte(out, '\n');
}
