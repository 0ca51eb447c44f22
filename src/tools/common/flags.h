/* Command lines that are described by tables. Every function exits with a message if the line is wrong. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum FlagKind {
    FLAG_SWITCH,
    FLAG_TEXT,
    FLAG_INTEGER,
    FLAG_SECONDS,
    FLAG_YES_OR_NO,
    FLAG_CHOICE, /* stores `low` in an int or an enum */
    FLAG_PARSED,
    FLAG_IGNORED,
} FlagKind;

enum {
    FLAG_MAX_SECONDS = 1000000
};

typedef struct Flag {
    const char *name;
    const char *value_name; /* NULL if the flag takes no value */
    const char *help;       /* NULL for a second spelling */
    FlagKind kind;
    size_t field;
    int64_t low; /* the least integer, or the choice */
    int64_t high;
    bool (*parse)(const char *text, void *field);
} Flag;

typedef struct FlagTable {
    const Flag *flags;
    size_t count;
} FlagTable;

/* If argv[*next] is in the table, stores its value in `options` and moves `*next` past both. */
bool flagsTake(FlagTable table, void *options, int argc, char **argv, int *next);

void flagsPrint(FlagTable table);

_Noreturn void flagsRefuseUnknown(const char *name);
