#include "commands/sort/pattern.h"

#include "store/fields.h"
#include "types/string.h"

SortPattern sortPatternParse(Slice text) {
    const char *star = memchr(text.data, '*', text.length);
    if (!star) {
        return (SortPattern){.is_element = sliceEquals(text, SLICE("#"))};
    }
    const char *end = text.data + text.length;
    SortPattern pattern = {.has_star = true,
                           .before_star = {text.data, (size_t)(star - text.data)},
                           .after_star = {star + 1, (size_t)(end - star - 1)}};
    const char *arrow = memmem(pattern.after_star.data, pattern.after_star.length, "->", 2);
    if (arrow && arrow + 2 < end) {
        pattern.after_star.length = (size_t)(arrow - star - 1);
        pattern.field = (Slice){arrow + 2, (size_t)(end - arrow - 2)};
    }
    return pattern;
}

Slice sortPatternRead(PatternReader *reader, const SortPattern *pattern, Slice element) {
    Slice value = {NULL, 0};
    if (!pattern->has_star) {
        return pattern->is_element ? element : value;
    }
    reader->key.length = 0;
    bufferAppendSlice(&reader->key, pattern->before_star);
    bufferAppendSlice(&reader->key, element);
    bufferAppendSlice(&reader->key, pattern->after_star);
    const Object *object = dbLookupRead(reader->db, bufferSlice(&reader->key));
    bool wants_field = pattern->field.length > 0;
    if (object && !wants_field && objectType(object) == OBJECT_STRING) {
        value = stringValue(object);
    } else if (object && wants_field && objectType(object) == OBJECT_HASH &&
               fieldGet(object, pattern->field, &reader->field)) {
        value = reader->field.value;
    }
    return value;
}
