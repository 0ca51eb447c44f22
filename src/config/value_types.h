/* The kinds of value, and the macros that bind a row of the table to its field. Each macro compiles only
 * with a field of the right type. */
#pragma once

#include <limits.h>

#include "config/directive.h"

extern const ValueType boolean_value;
extern const ValueType int_value;
extern const ValueType int64_value;
extern const ValueType count_value;
extern const ValueType bytes_value;
extern const ValueType octal_value;
extern const ValueType choice_value;
extern const ValueType string_value;
extern const ValueType words_value; /* char *: any words, as a file would have them */
extern const ValueType file_name_value;
extern const ValueType binary_value;

/* Each of these serves one or two directives. */
extern const ValueType hertz_value;
extern const ValueType directory_value;
extern const ValueType bind_value;
extern const ValueType save_value;
extern const ValueType output_limits_value;
extern const ValueType bytes_or_percentage_value;
extern const ValueType primary_value;
extern const ValueType notify_value;
extern const ValueType percentiles_value;
extern const ValueType shutdown_value;
extern const ValueType three_integers_value;

/* Reads a number of bytes with an optional unit: k, m and g count in 1000s, and kb, mb and gb in 1024s. */
bool parseByteCount(Slice text, uint64_t *bytes);

/* Appends a number of bytes in the largest unit that divides it. */
void formatByteCount(Buffer *text, uint64_t bytes);

/* Returns NULL, with the list of choices as the error, if the word is none of them. */
const Choice *findChoice(const Choice *choices, Slice word, ConfigError *error);

// NOLINTBEGIN(bugprone-macro-parentheses): a type name cannot stand in parentheses
#define FIELD(value_type, c_type, variable)                                                                  \
    .type = &(value_type), .field = _Generic(&(variable), c_type * : &(variable))
// NOLINTEND(bugprone-macro-parentheses)
#define RANGE(low, high) .minimum = (low), .maximum = (high)

#define BOOLEAN(variable) FIELD(boolean_value, bool, variable)
#define INTEGER(variable, low, high) FIELD(int_value, int, variable), RANGE(low, high)
#define NATURAL(variable) INTEGER(variable, 0, INT_MAX)
#define INTEGER64(variable, low) FIELD(int64_value, int64_t, variable), RANGE(low, INT64_MAX)
#define COUNT(variable) FIELD(count_value, size_t, variable), RANGE(0, INT64_MAX)
#define BYTES(variable, low) FIELD(bytes_value, size_t, variable), RANGE(low, INT64_MAX)
#define STRING(variable) FIELD(string_value, char *, variable)
#define FILE_NAME(variable) FIELD(file_name_value, char *, variable)
#define BINARY(variable) FIELD(binary_value, Slice, variable)
#define CHOICE(variable, list)                                                                               \
    .type = &choice_value, .choices = (list),                                                                \
    .field = _Generic(&(variable), int *: &(variable), unsigned *: &(variable))
