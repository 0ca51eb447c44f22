/* The BY and GET patterns of SORT: "#" is the element, "name:*" a string, and "name:*->field" a hash field,
 * with the element in place of the first star. */
#pragma once

#include "base/buffer.h"
#include "store/db.h"
#include "types/timed_hash.h"

typedef struct {
    bool is_element;
    bool has_star;
    Slice before_star;
    Slice after_star;
    Slice field; /* empty for a string */
} SortPattern;

typedef struct {
    Db *db;
    Buffer key; /* scratch, which the owner frees */
    HashField field;
} PatternReader;

SortPattern sortPatternParse(Slice text);

/* The value, valid until the next call. Its data is NULL if there is none. */
Slice sortPatternRead(PatternReader *reader, const SortPattern *pattern, Slice element);
