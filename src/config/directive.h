/* What a row of the directive table is, and how rows are found, read and written. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"
#include "config/config.h"

typedef struct Directive Directive;

/* How one kind of value is read and written. */
typedef struct {
    /* Stores the value, or leaves the field as it was and fails. `count` is 1 unless it takes several words.
     */
    bool (*parse)(const Directive *directive, const Slice *words, size_t count, ConfigError *error);
    /* Appends the value as CONFIG GET gives it, which parse() accepts. */
    void (*format)(const Directive *directive, Buffer *text);
    /* Appends the words of each line that states the value in a file, each line ended by '\n'. If NULL, it
     * is one line of what format() gives. */
    void (*format_lines)(const Directive *directive, Buffer *lines);
    bool takes_several_words;
    const char *syntax; /* for the reference */
} ValueType;

typedef struct {
    const char *name; /* NULL ends the list */
    int value;
} Choice;

enum {
    DIRECTIVE_IMMUTABLE = 1 << 0,   /* fixed once the server has started */
    DIRECTIVE_PROTECTED = 1 << 1,   /* CONFIG SET needs enable-protected-configs */
    DIRECTIVE_SECRET = 1 << 2,      /* its value stays out of logs and monitors */
    DIRECTIVE_NO_EFFECT = 1 << 3,   /* kept for CONFIG GET, and otherwise ignored */
    DIRECTIVE_UNSUPPORTED = 1 << 4, /* any value but the default is refused, with the summary as the reason */
    DIRECTIVE_HIDDEN = 1 << 5,      /* CONFIG GET finds it by its name only, not by a pattern */
    DIRECTIVE_HIDDEN_ALIAS = 1 << 6, /* the same, for the alias alone */
};

struct Directive {
    const char *name;
    const char *default_value; /* NULL if the process inherits it */
    const ValueType *type;
    void *field;
    int64_t minimum;
    int64_t maximum;
    const Choice *choices;
    const char *alias;
    unsigned flags;
    unsigned ineffective_bits; /* of a choice or a set of flags: values that are only kept for CONFIG GET */
    const char *summary;
};

typedef struct {
    const char *title;
    const Directive *directives; /* ended by a row without a name */
} DirectiveGroup;

enum {
    DIRECTIVES_MAX = 384
};

/* Ended by NULL. */
extern const DirectiveGroup *const directive_groups[];

size_t directiveCount(void);
const Directive *directiveAt(size_t index);
size_t directiveIndex(const Directive *directive);

/* By name or alias, in any case. NULL if there is none. */
const Directive *directiveFind(Slice name);

/* False also for a name that is no directive's. */
bool directiveNameIsSecret(Slice name);

/* Store a value given as the words of a line, or as CONFIG SET's one argument. No callback runs. */
bool directiveSetWords(const Directive *directive, const Slice *words, size_t count, ConfigError *error);
bool directiveSetText(const Directive *directive, Slice text, ConfigError *error);

void directiveSetAllDefaults(void);

bool directiveHasValue(const Directive *directive, Slice text);
bool directiveIsDefault(const Directive *directive);

/* If the directive or a part of its present value has no effect, appends its name and that part. */
bool directiveNameIneffective(const Directive *directive, Buffer *text);
